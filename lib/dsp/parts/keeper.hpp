#pragma once

#include <algorithm>
#include <memory>
#include <mutex>
#include <vector>

namespace modal {

/// Holds a shared_ptr to all that is handed to the audio thread, so that the audio thread never drops the last
/// reference and frees memory. Any thread but the audio thread may use it.
class Keeper {
public:
    template <class Value>
    std::shared_ptr<Value> keep(std::shared_ptr<Value> value) {
        const std::lock_guard lock(mutex_);
        kept_.push_back(value);
        return value;
    }

    /// Frees what nobody else holds, and says how many things are left.
    std::size_t collect() {
        const std::lock_guard lock(mutex_);
        kept_.erase(std::remove_if(kept_.begin(), kept_.end(), [](const auto& one) { return one.use_count() == 1; }),
                    kept_.end());
        return kept_.size();
    }

private:
    std::mutex mutex_;
    std::vector<std::shared_ptr<const void>> kept_;
};

} // namespace modal
