#pragma once

#include "../parts/signal.hpp"
#include "../prepared_model.hpp"

namespace modal {

/// The potential of von Karman's simply supported plate, with displacements in thicknesses and a stiffness of 1. Its
/// bracket is formed on a grid, and the gradient is the exact adjoint. Only the constructor allocates.
class Plate {
public:
    /// None unless the model has the shapes and frequencies of such a plate.
    static std::optional<Plate> of(const Model& sampled, const Kernel& kernel);

    /// Both arrays may be longer than there are modes.
    double potential(const Eigen::ArrayXd& places, Eigen::ArrayXd& gradient) const noexcept;
    /// The factor on the potential, for a lowest mode of 1 rad/s and Poisson's ratio 0.3.
    double stiffness() const noexcept { return 12 * 0.91 * std::pow(aspect_squared_ / (1 + aspect_squared_), 2); }

private:
    using Panel = Eigen::Matrix<float, panel_rows, panel_rows>;
    enum class Wave { sine, bent, slope };

    Plate(const Model& sampled, double aspect_squared, const Kernel& kernel);
    void to_grid(Wave along_x, const Panel& modes, Wave along_y, Panel& grid) const noexcept;
    void to_modes(Wave along_x, const Panel& grid, Wave along_y, Panel& modes) const noexcept;

    const Kernel* kernel_;
    double aspect_squared_;
    Index waves_x_ = 0;
    Index waves_y_ = 0;
    std::vector<Index> cells_; ///< Of each mode in a panel; -1 if it stays linear
    Buffer<Panel> waves_;      ///< Each Wave at the points, then the same transposed, then Airy's operator
};

/// The geometric nonlinearity (tension modulation) of a string, a membrane or a plate. The potential energy is half the
/// square of one auxiliary state. That state trades energy with the modes in kick(), so the total cannot grow. Only the
/// constructor allocates.
class Stretch {
public:
    explicit Stretch(Index modes) : places_(modes), gradient_(modes) {}

    /// `plate` is null for any other body. The stored energy of `old` is carried over, unless that is null.
    void load(Index modes, const Plate* plate, const Stretch* old) noexcept;

    /// `swing` is sqrt(2 x the energy of a strike of 1). `plate_swing` is how far that strike moves the lowest mode.
    void tune(double amount, double swing, double plate_swing, double lowest_rad_per_s) noexcept;
    /// A mode's state has its displacement times `omega` as the real part, and its speed as the real part of the
    /// product with its `directions`.
    void kick(const double* re, double* im, const Eigen::ArrayXd& omega, const Eigen::ArrayXXd& directions,
              double rate_hz) noexcept;

    double energy() const noexcept { return root_ * root_ / 2; }
    void clear() noexcept { root_ = 0; }

private:
    Index modes_ = 0;
    const Plate* plate_ = nullptr;
    double stiffness_ = 0;
    double thickness_ = 1;
    double root_ = 0;
    Eigen::ArrayXd places_;
    Eigen::ArrayXd gradient_;
};

} // namespace modal
