#pragma once

#include <cstddef>
#include <functional>

namespace modal {

/// Runs `work` on a thread of its own, at a lower priority than the caller's. Nobody waits for it, so it must own all
/// that it uses, touch nothing with a static destructor, and not throw.
void run_in_background(std::function<void()> work);

/// Calls `work` for each number under `tasks`, on the calling thread and on others like it, with one core left free.
/// The first exception ends it, and is thrown on.
void run_on_spare_cores(std::ptrdiff_t tasks, const std::function<void(std::ptrdiff_t)>& work);

/// A count that rises when the calling thread has slept since it last asked. To be put aside for another is no sleep,
/// but only Linux tells the two apart.
long times_slept() noexcept;

} // namespace modal
