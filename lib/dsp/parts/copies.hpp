#pragma once

#include "controls.hpp"

#include <algorithm>
#include <array>
#include <functional>
#include <utility>

namespace modal {

/// A main "ringer" (a Resonator or RingingLoops) and spare copies of it. A strike must sound with the latest settings,
/// even while the main ringer still glides to them, or an earlier strike still needs its old position. Such a strike
/// sounds in a spare, which takes the settings at once. When both have finished gliding, the spare's ringing is merged
/// into the main one.
template <class Ringer, std::size_t spares>
class Copies {
public:
    template <class... Values>
    explicit Copies(Values&&... values) : Copies(std::make_index_sequence<1 + spares>(), values...) {}

    Ringer& main() noexcept { return all_[0]; }
    const Ringer& main() const noexcept { return all_[0]; }
    std::array<Ringer, 1 + spares>& all() noexcept { return all_; }
    bool awake() const noexcept {
        return main().awake() || (in_use_ && std::any_of(all_.begin(), all_.end(), std::mem_fn(&Ringer::awake)));
    }
    /// Whether anything rings or is about to.
    bool busy() const noexcept { return in_use_ || is_busy(main()); }

    /// Calls `action` for each spare that rings or is about to.
    template <class Action>
    void for_busy_spares(const Action& action) noexcept {
        for (std::size_t k = 1; in_use_ && k <= spares; ++k)
            if (is_busy(all_[k]))
                action(all_[k]);
    }

    void set_controls(const Controls& controls) noexcept {
        main().set_controls(controls);
        for_busy_spares([&](Ringer& spare) { spare.set_controls(only_struck(controls)); });
    }

    /// `pitch` is what the inlet asks for at that moment.
    void strike(const Strike& strike, double pitch) noexcept {
        Ringer* ringer = all_.data();
        if (ringer->gliding(pitch) || ringer->holds_position()) {
            Ringer& spare = *std::find_if_not(all_.begin() + 1, all_.end() - 1, std::mem_fn(&Ringer::holds_position));
            spare.set_controls(only_struck(main().controls()));
            if (spare.branch_off(main(), pitch))
                ringer = &spare;
            in_use_ = true;
        }
        ringer->strike(strike);
    }

    /// Call it after the main ringer has played a chunk. `play` must play that chunk on a spare, and add the result.
    template <class Play>
    void play_spares(const Play& play) noexcept {
        bool in_use = false;
        for_busy_spares([&](Ringer& spare) {
            play(spare);
            in_use = in_use || is_busy(spare);
        });
        in_use_ = in_use;
    }

private:
    template <std::size_t... k, class... Values>
    explicit Copies(std::index_sequence<k...> /*places*/, Values&... values)
        : all_{(static_cast<void>(k), Ringer(values...))...} {}

    static bool is_busy(const Ringer& ringer) noexcept { return ringer.awake() || ringer.struck(); }
    static Controls only_struck(Controls controls) noexcept {
        controls.level = Level::raw;
        return controls;
    }

    std::array<Ringer, 1 + spares> all_;
    bool in_use_ = false; ///< A spare may be busy
};

} // namespace modal
