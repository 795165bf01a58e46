#pragma once

#include <functional>

namespace modal {

/// Runs `work` on a thread of its own, at a lower priority than the caller's. Nobody waits for it, so it must own all
/// that it uses, touch nothing with a static destructor, and not throw.
void run_in_background(std::function<void()> work);

} // namespace modal
