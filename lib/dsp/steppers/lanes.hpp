// A bank's modes, laid out for the kernels. A "lane" is one mode's slot in the SIMD arrays.
#pragma once

#include "../../model/shape.hpp"
#include "../parts/ramp.hpp"
#include "../parts/signal.hpp"

#include <array>
#include <utility>

namespace modal {

/// A complex number for each lane: all real parts, then all imaginary ones.
class LaneValues {
public:
    /// All zero. Allocates, unless it has been as large before.
    void assign(Index stride, Index columns = 1) {
        stride_ = stride;
        values_.assign(2 * stride * columns, 0);
    }
    /// Makes room for a later assign(), and keeps the values.
    void reserve(Index stride, Index columns = 1) { values_.reserve(2 * stride * columns); }
    double* column(Index index = 0) noexcept { return values_.data() + 2 * stride_ * index; }
    const double* column(Index index = 0) const noexcept { return values_.data() + 2 * stride_ * index; }
    Complex get(Index lane, Index index = 0) const noexcept {
        return {column(index)[lane], column(index)[stride_ + lane]};
    }
    void set(Index lane, Complex value, Index index = 0) noexcept {
        column(index)[lane] = value.real();
        column(index)[stride_ + lane] = value.imag();
    }
    Index stride() const noexcept { return stride_; }

private:
    Index stride_ = 0;
    Buffer<double> values_;
};

/// The gains between the lanes and the ports on one side. The kernels know only fixed gains: during a change they get
/// the old ones as further ports, and the signals at those ports are cross-faded, which is the same thing.
class LaneGains {
public:
    /// All zero. Allocates, unless it has been as large before.
    void assign(Index ports, Index stride);

    /// Starts a fade from the gains as they are now to whatever set() makes of the targets.
    void start_fade(Index samples) noexcept;
    void set(Index lane, Index port, Complex gain) noexcept { values_.set(lane, gain, port); }
    /// Puts the lane at `gain` at the start of the fade.
    void set_start(Index lane, Index port, Complex gain) noexcept { values_.set(lane, gain, ports_ + port); }
    /// Call after the last set().
    void commit() noexcept;

    void advance(Index samples) noexcept;
    /// Ends a fade where it is now.
    void freeze() noexcept;
    void finish() noexcept { advance(fade_.samples_left()); }

    Complex target(Index lane, Index port) const noexcept { return values_.get(lane, port); }
    Complex start(Index lane, Index port) const noexcept { return values_.get(lane, ports_ + port); }
    /// A port's, as the kernels take them.
    const double* targets(Index port) const noexcept { return values_.column(port); }
    const double* starts(Index port) const noexcept { return values_.column(ports_ + port); }
    /// How far the fade will have come, from 0 to 1.
    double faded(Index ahead) const noexcept { return fade_.value(ahead); }
    Complex now(Index lane, Index port) const noexcept;
    Index ports() const noexcept { return ports_; }
    Index fade_samples_left() const noexcept { return fade_.samples_left(); }

    /// Whether the columns are just the ports, so that split() and join() would only copy.
    bool plain() const noexcept { return distinct_ == ports_ && !fade_.moving(); }
    /// What the kernels get. Ports that all have the same gains count as one.
    Index columns() const noexcept { return fade_.moving() ? 2 * distinct_ : distinct_; }
    const double* const* column_data() const noexcept { return columns_.data(); }
    /// How many lanes, from the first, have a gain of just 1 in the first column. Most models' only input has that.
    Index unit_lanes() const noexcept { return unit_lanes_; }
    /// Changes whenever the columns do.
    Index version() const noexcept { return version_; }

    /// From the signals at the ports to those at the columns, and back.
    void split(const Chunks& ports, Chunks& columns, Index samples) const noexcept;
    void join(const Chunks& columns, Chunks& ports, Index samples) const noexcept;

private:
    Index ports_ = 0;
    Index distinct_ = 1;
    Index unit_lanes_ = 0;
    Index version_ = 0;
    LaneValues values_; ///< The targets, then where the fade started
    Ramp fade_{1};
    std::vector<const double*> columns_;
};

struct Lanes {
    Index modes = 0;      ///< By rising frequency
    Buffer<double> angle; ///< Radians a sample, before transposing
    Buffer<double> decay; ///< Nepers a sample
    Buffer<double> target_angle;
    Buffer<double> target_decay;
    LaneValues state;
    LaneGains in;
    LaneGains out;
    Index audible = 0; ///< Those under Nyquist
    Index live = 0;    ///< Lanes past this are at rest

    /// The extra vector keeps the columns of a bank of 2^n modes out of each other's cache lines.
    static Index stride_for(Index modes) noexcept { return round_up(modes, widest_vector) + widest_vector; }
    Index stride() const noexcept { return state.stride(); }
    LaneGains& gains(Side side) noexcept { return side == Side::input ? in : out; }
    /// How many are under Nyquist when they are transposed by this ratio.
    Index count_audible(double ratio) const noexcept;
    /// Whether no state is above this.
    bool quieter_than(double height) const noexcept;
    /// Both zero the states that are not above `floor`. drop_dead_ends() only looks at the last lanes, which are above
    /// Nyquist. drop_dead() looks at all lanes, and returns true if any still rings.
    void drop_dead_ends(double floor) noexcept;
    bool drop_dead(double floor) noexcept;
    /// All zero. Allocates, unless it has been as large before.
    void assign(Index mode_count, Index inputs, Index outputs);
};

} // namespace modal
