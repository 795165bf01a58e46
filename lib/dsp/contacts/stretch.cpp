#include "stretch.hpp"

namespace modal {

void Stretch::load(Index modes, const Plate* plate, const Stretch* old) noexcept {
    modes_ = modes;
    plate_ = plate;
    root_ = old != nullptr ? old->root_ : 0;
}

void Stretch::tune(double amount, double swing, double plate_swing, double lowest_rad_per_s) noexcept {
    // At 1, a strike of 1 starts a string about a semitone sharp, and swings a plate by 10 thicknesses.
    thickness_ = plate_swing / (10 * amount);
    stiffness_ = plate_ != nullptr ? plate_->stiffness() * std::pow(lowest_rad_per_s * thickness_, 2)
                                   : 0.2 * amount / (swing * swing);
    if (!(stiffness_ > 0 && stiffness_ < infinity))
        stiffness_ = root_ = 0;
}

void Stretch::kick(const double* re, double* im, const Eigen::ArrayXd& omega, const Eigen::ArrayXXd& directions,
                   double rate_hz) noexcept {
    const Eigen::Map<const Eigen::ArrayXd> real(re, modes_);
    Eigen::Map<Eigen::ArrayXd> imag(im, modes_);
    auto gradient = gradient_.head(modes_);
    if (stiffness_ == 0)
        return;
    double truth = 0; // The root of twice the potential
    if (plate_ != nullptr) {
        places_.head(modes_) = real / (omega.head(modes_) * thickness_);
        truth = std::sqrt(2 * stiffness_ * plate_->potential(places_, gradient_));
        gradient *= stiffness_ / (thickness_ * truth * rate_hz);
    } else { // Kirchhoff and Carrier: the stretch is as the linear potential
        truth = std::sqrt(stiffness_ / 2) * real.square().sum();
        gradient = std::sqrt(2 * stiffness_) / rate_hz * real * omega.head(modes_);
    }
    const double softening = 1 + gradient.square().sum() / 4;
    const double work =
        (gradient * (directions.col(0).head(modes_) * real - directions.col(1).head(modes_) * imag)).sum() / 2;
    if (!(truth > 0) || !std::isfinite(softening + work))
        return;
    // The modes' losses do not drain the auxiliary state. Without this correction, the note would stay sharp.
    if (root_ + work > truth * softening)
        root_ = std::min(std::abs(root_), std::max(0.0, truth * softening - work));
    const double mean = (root_ + work) / softening;
    root_ = 2 * mean - root_;
    imag += mean * gradient / directions.col(1).head(modes_);
}

} // namespace modal
