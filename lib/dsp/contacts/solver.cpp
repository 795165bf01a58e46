// A contact's audio path. A copy of the modes first plays the chunk with no force. The forces are then found
// sample by sample, each adding its impulse response to the later steps, and the modes play the chunk again with them.
#include "solver.hpp"

namespace modal {
namespace {

constexpr Ramp unit_ramp(1);
constexpr Ramp zero_ramp;

} // namespace

void remove_offsets(Vector& offsets, bool pushed, double rate_hz, Index samples, Chunks& out) noexcept {
    const double follow = two_pi * 8 / rate_hz;
    const double part = pushed ? 1 : 0;
    for (Index o = 0; o < out.cols(); ++o)
        for (Index n = 0; n < samples && (pushed || offsets(o) != 0); ++n) {
            const double value = out(n, o);
            out(n, o) -= offsets(o);
            offsets(o) += follow * (part * value - offsets(o));
        }
}

void ContactSolver::clear() noexcept {
    if (bank_->model() == nullptr)
        std::fill_n(sound_.state.column(), 2 * sound_.stride(), 0);
    held_.touches.clear();
    held_.most_energy = held_.moved_s = held_.stroke_speed = 0;
    held_.stale = true;
    stretch_.clear();
    offsets_.setZero();
}

double ContactSolver::mode_energy() const noexcept {
    const Eigen::Map<const Eigen::ArrayXd> re(sound_.state.column(), modes());
    const Eigen::Map<const Eigen::ArrayXd> im(sound_.state.column() + sound_.stride(), modes());
    const auto directions = directions_.topRows(modes());
    return (re.square() + (directions.col(0) * re - directions.col(1) * im).square()).sum() / 2;
}

double ContactSolver::energy() const noexcept {
    return mode_energy() + held_.touches.energy() + stretch_.energy();
}

void ContactSolver::start_sample(Index n) noexcept {
    request_->mallet.beginning_at(
        n, [&](Pulse pulse) { held_.touches.strike(pulse.area, pulse.width_samples / rate_hz_); });
    held_.touches.control(n < held_.lifted_samples ? 0 : std::clamp(signals_->motion(n), -1.0, 1.0),
                          std::clamp(signals_->pressure(n), 0.0, 1.0));
}

Stepper::Request ContactSolver::step_request(bool driven) const noexcept {
    // The table and the grid are slow to tune, so the recursion plays until the controls are steady.
    const bool exact = request_->exact || held_.tuned_samples < 4 * chunk_samples;
    return {request_->samples, unmoved_, unit_ramp, zero_ramp, driven, exact, /*settled=*/true, /*watched=*/true};
}

void ContactSolver::offer() noexcept {
    if (std::exchange(retuned_, false))
        end_->forget(solves_ && is_sustained(settings_.kind));
    if (!end_->offer(sound_, held_.ratio * held_.naming, held_.output_scale * rate_hz_, masses_->inverse_root_masses(),
                     colours_))
        return;
    // Within one sample, the work of a contact on the bridge and that of the bridge on it cancel. So both are left out.
    JointPort& port = end_->port();
    for (Index c = 0; c < contacts_; ++c) {
        to_bridge_.col(c) = port.ring(port.answers(), pushes_.column(c)).cast<double>();
        from_bridge_.col(c) = port.ring(steps_.out.targets(c), port.pushes()).cast<double>();
    }
}

void ContactSolver::solve_sample(Index n) noexcept {
    const Index later = request_->samples - n - 1;
    ContactValues forces = ContactValues::Zero(contacts_);
    if (solves_) {
        start_sample(n);
        held_.touches.solve(free_.row(n).head(contacts_).transpose() + (*in_)(n, 0) * compliance_.col(0), compliance_,
                            forces);
        signals_->force(n) = forces(0);
    }
    for (Index from = 0; from < contacts_; ++from) {
        const double force = forces_(n, from) += forces(from);
        for (Index to = 0; to < contacts_ && force != 0 && solves_; ++to)
            free_.col(to).segment(n + 1, later) += force * impulse_responses_.col(from * contacts_ + to).head(later);
        if (end_ != nullptr && force != 0)
            end_->force.segment(n + 1, later) += (force * to_bridge_.col(from).head(later)).cast<float>();
    }
}

void ContactSolver::take_bridge_speed(Index n, double speed) noexcept {
    const Index later = request_->samples - n - 1;
    for (Index c = 0; c < contacts_ && solves_; ++c)
        free_.col(c).segment(n + 1, later) += speed * from_bridge_.col(c).head(later);
}

void ContactSolver::run_stretched(Chunks& out) noexcept {
    const Chunks& in = *in_;
    const Index samples = request_->samples;
    const Index stride = sound_.stride();
    sound_.live = modes(); // A plate passes energy to those past Nyquist too
    const auto real = [&](const double* column) { return Eigen::Map<const Eigen::ArrayXd>(column, modes()); };
    const auto imag = [&](const double* column) { return real(column + stride); };
    double* const state = sound_.state.column();
    const auto weighted = [&](const double* gains) {
        return (real(gains) * real(state) - imag(gains) * imag(state)).sum();
    };
    ContactValues free(contacts_);
    ContactValues forces(contacts_);
    for (Index n = 0; n < samples; ++n) {
        stretch_.kick(state, state + stride, omega_, directions_, rate_hz_);
        for (Index c = 0; c < contacts_; ++c)
            free(c) = weighted(steps_.out.targets(c)) + in(n, 0) * compliance_(c, 0);
        start_sample(n);
        held_.touches.solve(free, compliance_, forces);
        signals_->force(n) = forces(0);
        forces(0) += in(n, 0);
        for (Index c = 0; c < contacts_; ++c)
            if (forces(c) != 0)
                Eigen::Map<Eigen::ArrayXd>(state, 2 * stride) +=
                    forces(c) * Eigen::Map<const Eigen::ArrayXd>(sound_.in.targets(c), 2 * stride);
        for (Index o = 0; o < offsets_.size(); ++o) {
            out(n, o) = weighted(sound_.out.targets(o));
            if (const double part = sound_.out.faded(n); part < 1)
                out(n, o) += (1 - part) * (weighted(sound_.out.starts(o)) - out(n, o));
        }
        for (Index k = 0; k < modes(); ++k)
            sound_.state.set(k, times(sound_.state.get(k), poles_.get(k)));
    }
    sound_.out.advance(samples);
}

void ContactSolver::begin(const Request& request, Chunks& in, ContactSignals& signals, StringEnd* end) noexcept {
    request_.emplace(request);
    std::tie(in_, signals_, end_) = std::tuple(&in, &signals, end);
    const Eigen::Map<const Eigen::ArrayXd> re(sound_.state.column(), modes());
    for (Index c = 1; c < contacts_; ++c)
        if (held_.touches.is_obstacle(c))
            held_.touches.locate(c, (shapes(c) * re / omega()).sum());
    in.col(0) /= held_.output_scale;
    phrase(in);
    signals.force.setZero();
    if (!request.moved)
        held_.touches.control(0, 0.5);
    forces_.leftCols(contacts_).setZero();
    forces_.col(0).head(request.samples) = in.col(0).head(request.samples);
    solves_ = (request.moved || contacts_ > 1) && (settings_.tension == 0 || end != nullptr);
    if (end != nullptr)
        offer();
    if (!solves_)
        return;
    if (!has_responses_)
        find_responses();
    std::copy_n(sound_.state.column(), 2 * sound_.stride(), steps_.state.column());
    steps_.live = sound_.live;
    step_stepper_.step(steps_, no_glide_, step_request(/*driven=*/false), in, free_);
    for (Index n = 0; n < request.samples && end == nullptr; ++n)
        solve_sample(n);
}

bool ContactSolver::finish(Chunks& out) noexcept {
    const Request& request = *request_;
    if (settings_.tension > 0 && end_ == nullptr)
        run_stretched(out);
    else
        bank_->stepper().step(sound_, no_glide_, step_request(!forces_.leftCols(contacts_).isZero(0)), forces_, out);
    if (end_ != nullptr)
        end_->take(sound_, request.samples, out);
    listen();
    remove_offsets(offsets_, is_sustained(settings_.kind), rate_hz_, request.samples, out);
    signals_->force /= held_.touches.force_unit();
    held_.tuned_samples += request.samples;
    held_.lifted_samples = std::max<Index>(0, held_.lifted_samples - request.samples);
    if ((held_.unchecked_samples += request.samples) < 1024)
        return true;
    held_.unchecked_samples = 0;
    const double energy = mode_energy();
    held_.most_energy = std::max(held_.most_energy, energy);
    sound_.drop_dead_ends(std::sqrt(held_.most_energy) * died_away);
    return energy < 1e200 && (request.moved || request.driven || energy > held_.most_energy * died_away * died_away ||
                              largest(offsets_) >= 1e-9);
}

} // namespace modal
