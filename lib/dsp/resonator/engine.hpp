#pragma once

#include "../contacts/solver.hpp"
#include "../levels/level_meter.hpp"
#include "../modes/slices.hpp"
#include "branch.hpp"

namespace modal {

/// The sizes that an engine's memory has to hold.
struct Room {
    Index modes = 0;
    Index memory_samples = 0;
    BranchRoom branch{};
    bool struck = true; ///< If false, only contacts play the engine, and it has neither slices nor a branch
    Index contacts = 0;
    bool mounted = false; ///< The engine can be coupled to a bridge

    /// The greater of each.
    Room with(const Room& other) const noexcept;
    bool holds(const Room& other) const noexcept;
};

Room room_for(const PreparedModel& model, bool struck, Index contacts) noexcept;
/// The room for a model that is not yet prepared. It must be is_quick_to_prepare().
Room room_for(const Model& model, bool struck, Index contacts) noexcept;

/// The memory that one model rings in: every part of a resonator whose size depends on the model. An engine can take
/// any model that fits its Room. Only the constructor allocates.
class Engine {
public:
    Engine(const Room& room, const PreparedModel& model, const Ports& ports, const Kernel& kernel,
           StepperScratch& scratch);
    Engine(const Engine&) = delete;
    Engine& operator=(const Engine&) = delete;

    /// Loads a model to be struck or driven by a signal. The input history of `old` is carried over, unless that is
    /// null.
    void load(const PreparedModel& model, const Ports& ports, double ratio, const Engine* old) noexcept;
    /// Sets `out` to what the modes make of a chunk. Call it before add_branch().
    void play_modes(const Slices::Request& request, const Chunks& in, Chunks& out) noexcept {
        if (remembers_)
            play_late(request, in, out);
        else
            modes.process(request, in, out);
    }
    void add_branch(const Slices::Request& request, bool driven, Chunks& out) noexcept;
    bool ringing() const noexcept { return modes.ringing() || branch.ringing(); }
    void clear() noexcept;

    Slices modes;
    Branch branch;
    std::unique_ptr<ContactSolver> contact; ///< It plays the lanes of the first slice. Null with no room for contacts
    std::unique_ptr<StringEnd> string_end;  ///< Null with no room for a bridge

private:
    void play_late(const Slices::Request& request, const Chunks& in, Chunks& out) noexcept;

    bool remembers_ = false;
    Index memory_samples_ = 0;
    Index delay_samples_ = 0;
    History history_;
    Chunks late_;
};

} // namespace modal
