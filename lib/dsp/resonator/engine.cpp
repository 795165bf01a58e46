#include "engine.hpp"

namespace modal {

Room Room::with(const Room& other) const noexcept {
    return {std::max(modes, other.modes),
            std::max(memory_samples, other.memory_samples),
            {std::max(branch.blocks, other.branch.blocks), std::max(branch.states, other.branch.states),
             std::max(branch.placed_taps, other.branch.placed_taps)},
            struck,
            std::max(contacts, other.contacts),
            mounted || other.mounted};
}

bool Room::holds(const Room& other) const noexcept {
    const auto sizes = [](const Room& room) {
        return std::array{room.modes,
                          room.memory_samples,
                          room.branch.blocks,
                          room.branch.states,
                          room.branch.placed_taps,
                          room.contacts,
                          static_cast<Index>(room.mounted)};
    };
    return sizes(with(other)) == sizes(*this);
}

Room room_for(const Model& model, bool struck, Index contacts) noexcept {
    Room room{model.modes(), 0, {}, struck, contacts};
    for (const Loop& loop : model.loops)
        room.modes += count(loop.partials);
    if (!struck)
        return room;
    room.memory_samples = std::max(count(model.fir) - 1, model.delay_samples);
    room.branch = {count(model.blocks), 0, 1};
    for (const Block& block : model.blocks)
        room.branch.states += block.a.rows();
    return room;
}

Room room_for(const PreparedModel& model, bool struck, Index contacts) noexcept {
    Room room = room_for(model.sampled, struck, contacts);
    room.mounted = model.mount != nullptr;
    if (struck) {
        room.memory_samples = model.memory_samples();
        room.branch.placed_taps = std::max<Index>(1, model.placed_taps.length());
    }
    return room;
}

Engine::Engine(const Room& room, const PreparedModel& model, const Ports& ports, const Kernel& kernel,
               StepperScratch& scratch)
    : modes(room.modes, room.contacts, room.struck ? &model : nullptr, ports, kernel, scratch),
      branch(room.branch, ports, kernel), history_(count(ports.inputs)), late_(chunk_samples, count(ports.inputs)) {
    history_.reach(room.memory_samples);
    if (room.contacts > 0)
        contact = std::make_unique<ContactSolver>(modes.first(), room.modes, room.contacts, count(ports.outputs),
                                                  kernel, scratch);
    if (room.mounted)
        string_end = std::make_unique<StringEnd>(room.modes, count(ports.outputs), kernel);
}

void Engine::load(const PreparedModel& model, const Ports& ports, double ratio, const Engine* old) noexcept {
    modes.load(model, ports, old != nullptr ? old->modes.ratio() : ratio);
    branch.load(model, ports);
    memory_samples_ = model.memory_samples();
    delay_samples_ = model.sampled.delay_samples;
    remembers_ = memory_samples_ > 0 || !branch.empty();
    if (old != nullptr)
        history_.copy_past(old->history_, std::min(memory_samples_, old->memory_samples_));
}

void Engine::play_late(const Slices::Request& request, const Chunks& in, Chunks& out) noexcept {
    const Index samples = request.samples;
    if (request.input_peak == 0)
        late_.topRows(samples).setZero();
    history_.push(request.input_peak > 0 ? in : late_, samples);
    if (delay_samples_ == 0)
        return modes.process(request, in, out);
    for (Index i = 0; i < late_.cols(); ++i)
        std::copy_n(history_.at(i, delay_samples_), samples, &late_(0, i));
    Slices::Request delayed = request;
    delayed.input_peak = largest(late_.topRows(samples));
    modes.process(delayed, late_, out);
}

void Engine::add_branch(const Slices::Request& request, bool driven, Chunks& out) noexcept {
    const Index middle = request.samples / 2;
    branch.process(history_, driven, out, request.samples, request.pitch, request.damping.value(middle),
                   request.damper.value(middle));
}

void Engine::clear() noexcept {
    modes.clear();
    branch.clear();
    if (remembers_)
        history_.clear();
    if (contact)
        contact->clear();
}

} // namespace modal
