#pragma once

#include "ramp.hpp"

#include <algorithm>
#include <array>

namespace modal {

/// The Part that plays the current model, followed by those of earlier models that are fading out. A part is released
/// by assigning an empty one to it. Nothing here allocates.
template <class Part>
class Fades {
public:
    struct Layer {
        Part part{};
        Ramp level{1};
    };
    static constexpr Index most_layers = 8;

    Layer* begin() noexcept { return layers_.data(); }
    Layer* end() noexcept { return begin() + size_; }
    const Layer* begin() const noexcept { return layers_.data(); }
    const Layer* end() const noexcept { return begin() + size_; }
    Index size() const noexcept { return size_; }
    Part& newest() noexcept { return layers_[0].part; }
    const Part& newest() const noexcept { return layers_[0].part; }

    /// Adds a new part. The others fade out together over `fade_samples`, so that their levels and that of a part which
    /// fades in add up to 1. Under a stream of models, old parts pile up. Those after the first `unhurried` then fade
    /// as fast as they can without a click.
    void push(Part part, Index fade_samples, Index unhurried = most_layers - 3) noexcept {
        constexpr Index hurried_samples = 128;
        for (Index k = 0; k < size_; ++k) {
            Ramp& level = layers_[k].level;
            const Index left = level.target() == 0 ? level.samples_left() : fade_samples;
            level.go_to(0, k < unhurried && fade_samples > 0 ? std::max(left, fade_samples)
                                                             : std::min({left, fade_samples, hurried_samples}));
        }
        size_ = std::min(size_ + 1, most_layers);
        std::move_backward(begin(), end() - 1, end());
        layers_[0] = {std::move(part)};
        advance(0);
    }

    /// Moves the levels on, and lets go of the parts that have faded out.
    void advance(Index samples) noexcept {
        for (Layer& layer : *this)
            layer.level.advance(samples);
        drop_old([](const Layer& layer) { return !layer.level.moving(); });
    }
    void finish() noexcept {
        layers_[0].level.finish();
        drop_old([](const Layer&) { return true; });
    }
    /// Lets go of those layers, other than the newest, for which `is_over` holds.
    template <class IsOver>
    void drop_old(const IsOver& is_over) noexcept {
        if (size_ > 1)
            shrink_to(std::remove_if(begin() + 1, end(), is_over) - begin());
    }
    void clear() noexcept { shrink_to(0); }

private:
    void shrink_to(Index size) noexcept {
        while (size_ > size)
            layers_[--size_] = {};
    }

    Index size_ = 0;
    std::array<Layer, most_layers> layers_{};
};

} // namespace modal
