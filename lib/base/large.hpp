#pragma once

#include "worker.hpp"

#include <memory>

namespace modal {

/// Shares a value that takes long to free. Whoever lets go of it last leaves that to another thread.
template <class Value>
std::shared_ptr<Value> share_large(std::unique_ptr<Value> value) {
    return {value.release(), [](Value* last) noexcept {
                try {
                    run_in_background([last] { delete last; });
                } catch (const std::exception&) { // There is no thread to be had
                    delete last;
                }
            }};
}

} // namespace modal
