#pragma once

#include "../../model/mount.hpp"
#include "port.hpp"

namespace modal {

/// The termination of one voice's string on a bridge. The voice plays each chunk as if the bridge were rigid, and this
/// class adds the effect of the bridge's motion. Only the constructor allocates.
class StringEnd {
public:
    StringEnd(Index modes, Index outputs, const Kernel& kernel)
        : port_(modes, outputs, kernel), kernel_(&kernel), heard_(chunk_samples, outputs) {}

    /// Call it for a new note or model. `level` scales the string's force on the body.
    void stand(const Mount* mount, double rate_hz, double level) noexcept;
    /// Call it when the lanes' poles have moved. If `slurred`, the force is rescaled to that of a new note at this
    /// pitch.
    void forget(bool slurred = false) noexcept {
        tuning_ = {};
        has_begun_ = has_begun_ && !slurred;
    }

    /// Call it before the bank plays its chunk with this tuning. `in` is null if there is no input.
    void offer(const Lanes& lanes, Tuning tuning, const Chunks* in) noexcept;
    /// Call it after offer(), in place of the bank's own step, if there is no input and no glide. This saves a table:
    /// two for each voice would not fit in the cache.
    void ring(const Lanes& lanes) noexcept;
    /// offer() for the lanes of a contact, which are already transposed by `ratio`. One unit of their state equals
    /// `scale` / (the mode's inverse root mass) in a bank's units. Returns true if the port was retuned.
    bool offer(const Lanes& lanes, double ratio, double scale, const Vector& inverse_root_masses,
               const Vector& colours) noexcept;
    /// Adds the effect of the bridge's motion. Call it after the lanes have played the chunk and the bridge has set
    /// `speed`. Returns a bound on how far any state was moved.
    double take(Lanes& lanes, Index samples, Chunks& out) noexcept;

    JointPort& port() noexcept { return port_; }
    /// From the sum of the speeds to the force.
    double static_spring() const noexcept { return mount_->static_spring * ratio_ / rate_hz_; }
    /// The energy of a bank's lanes, and one unit of a contact's energy, both in the bridge's units.
    double energy(const Lanes& lanes) const noexcept;
    double energy_unit(const Vector& inverse_root_masses) const noexcept;

    FloatChunk force = FloatChunk::Zero(); ///< On a bridge that stands still
    FloatChunk speed = FloatChunk::Zero();
    double entry = 1;      ///< Its grip grows from this part through the next chunk, where its state has been raised
    double peak_speed = 0; ///< Of the bridge

private:
    void follow(double ratio, double scale) noexcept;
    double force_gain(Index mode) const noexcept { return mount_->force_gains(mode) * unit_ * root_ratio_; }
    double spring(Index mode) const noexcept { return mount_->springs(mode) * ratio_ / rate_hz_; }

    JointPort port_;
    const Kernel* kernel_;
    Eigen::Matrix<float, chunk_samples, Eigen::Dynamic> heard_;
    bool rings_ = false; ///< In this chunk
    const Mount* mount_ = nullptr;
    double rate_hz_ = 48000;
    double level_ = 1; ///< The factor on the string's force
    double unit_ = 1;  ///< The same for a state of this note, at a ratio of 1
    bool has_begun_ = false;
    double ratio_ = 1;
    double root_ratio_ = 1;
    Tuning tuning_;
    Index modes_ = 0;
    std::array<Index, 2> versions_{-1, -1}; ///< Of the gains that the responses are for
    Eigen::Matrix<float, 2 * chunk_samples, 1> input_response_ = Eigen::Matrix<float, 2 * chunk_samples, 1>::Zero();
};

} // namespace modal
