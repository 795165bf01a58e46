#include "lanes.hpp"

namespace modal {

void LaneGains::assign(Index ports, Index stride) {
    ports_ = ports;
    columns_.resize(2 * ports);
    values_.assign(stride, 2 * ports);
    fade_ = Ramp(1);
    commit();
}

void LaneGains::start_fade(Index samples) noexcept {
    const Index size = 2 * values_.stride() * ports_;
    const Eigen::Map<const Vector> targets(values_.column(0), size);
    Eigen::Map<Vector> starts(values_.column(ports_), size);
    if (fade_.moving())
        starts += fade_.value() * (targets - starts);
    else
        starts = targets;
    fade_ = Ramp(0);
    fade_.go_to(1, samples);
}

void LaneGains::commit() noexcept {
    const auto same = [&](Index a, Index b) {
        return std::equal(values_.column(a), values_.column(a) + 2 * values_.stride(), values_.column(b));
    };
    distinct_ = 1;
    for (Index port = 1; port < ports_ && distinct_ == 1; ++port)
        if (!same(0, port) || (fade_.moving() && !same(ports_, ports_ + port)))
            distinct_ = ports_;
    for (Index port = 0; port < distinct_; ++port) {
        columns_[port] = values_.column(port);
        columns_[distinct_ + port] = values_.column(ports_ + port);
    }
    for (unit_lanes_ = 0; unit_lanes_ < values_.stride() && target(unit_lanes_, 0) == 1.0;)
        ++unit_lanes_;
    ++version_;
}

void LaneGains::advance(Index samples) noexcept {
    if (!fade_.moving())
        return;
    fade_.advance(samples);
    if (!fade_.moving())
        commit();
}

void LaneGains::freeze() noexcept {
    start_fade(0);
    std::copy_n(values_.column(ports_), 2 * values_.stride() * ports_, values_.column(0));
    commit();
}

Complex LaneGains::now(Index lane, Index port) const noexcept {
    const double part = fade_.value();
    return target(lane, port) * part + values_.get(lane, ports_ + port) * (1 - part);
}

void LaneGains::split(const Chunks& ports, Chunks& columns, Index samples) const noexcept {
    columns.topLeftCorner(samples, distinct_) = ports.topLeftCorner(samples, distinct_);
    for (Index port = distinct_; port < ports_; ++port)
        columns.col(0).head(samples) += ports.col(port).head(samples);
    for (Index column = 0; column < distinct_ && fade_.moving(); ++column)
        for (Index n = 0; n < samples; ++n) {
            columns(n, distinct_ + column) = columns(n, column) * (1 - fade_.value(n));
            columns(n, column) *= fade_.value(n);
        }
}

void LaneGains::join(const Chunks& columns, Chunks& ports, Index samples) const noexcept {
    for (Index port = 0; port < ports_; ++port) {
        const Index column = distinct_ == 1 ? 0 : port;
        ports.col(port).head(samples) = columns.col(column).head(samples);
        for (Index n = 0; n < std::min(samples, fade_.samples_left()); ++n)
            ports(n, port) += (1 - fade_.value(n)) * (columns(n, distinct_ + column) - columns(n, column));
    }
}

Index Lanes::count_audible(double ratio) const noexcept {
    const auto first = target_angle.begin();
    const auto is_under = [&](double own) { return own * ratio <= pi * (1 + 1e-12); };
    if ((audible == 0 || (audible <= modes && is_under(first[audible - 1]))) &&
        (audible == modes || !is_under(first[audible])))
        return audible;
    return std::partition_point(first, first + modes, is_under) - first;
}

bool Lanes::quieter_than(double height) const noexcept {
    for (Index lane = 0; lane < live; ++lane)
        if (std::norm(state.get(lane)) > height * height)
            return false;
    return true;
}

void Lanes::drop_dead_ends(double floor) noexcept {
    for (; live > audible && !(std::norm(state.get(live - 1)) > floor * floor); --live)
        state.set(live - 1, 0);
}

bool Lanes::drop_dead(double floor) noexcept {
    bool ringing = false;
    for (Index lane = 0; lane < live; ++lane) {
        if (std::norm(state.get(lane)) > floor * floor)
            ringing = true;
        else
            state.set(lane, 0);
    }
    return ringing;
}

void Lanes::assign(Index mode_count, Index inputs, Index outputs) {
    const Index padded = stride_for(mode_count);
    modes = mode_count;
    audible = live = 0;
    for (Buffer<double>* values : {&angle, &decay, &target_angle, &target_decay})
        values->assign(padded, 0);
    state.assign(padded);
    in.assign(inputs, padded);
    out.assign(outputs, padded);
}

} // namespace modal
