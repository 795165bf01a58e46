#include "../../model/body_kind.hpp"
#include "stretch.hpp"

namespace modal {
namespace {

/// The grid cannot hold the products of shorter waves.
constexpr Index most_waves = 24;
// Where the panels stand in Plate::waves_.
constexpr Index first_transposed = 3;
constexpr Index airy_operator = 6;

} // namespace

std::optional<Plate> Plate::of(const Model& sampled, const Kernel& kernel) {
    const std::optional<double> aspect_squared =
        body_kind(sampled) == BodyKind::plate ? plate_aspect_squared(sampled) : std::nullopt;
    return aspect_squared ? std::optional(Plate(sampled, *aspect_squared, kernel)) : std::nullopt;
}

Plate::Plate(const Model& sampled, double aspect_squared, const Kernel& kernel)
    : kernel_(&kernel), aspect_squared_(aspect_squared), waves_(airy_operator + 1, Panel::Zero()) {
    for (const Shape& shape : sampled.shapes) {
        const bool held = shape.m <= most_waves && shape.n <= most_waves;
        const auto m = static_cast<Index>(held ? shape.m : 0);
        const auto n = static_cast<Index>(held ? shape.n : 0);
        cells_.push_back(held ? m - 1 + panel_rows * (n - 1) : -1);
        waves_x_ = std::max(waves_x_, m);
        waves_y_ = std::max(waves_y_, round_up(n, 4));
    }
    for (Index wave = 0; wave < most_waves; ++wave) {
        const auto number = static_cast<double>(wave + 1);
        const Eigen::ArrayXd phases =
            Eigen::ArrayXd::LinSpaced(panel_rows, 0.5, panel_rows - 0.5) * (number * pi / panel_rows);
        waves_[0].col(wave) = phases.sin().cast<float>();
        waves_[1].col(wave) = (number * number * phases.sin()).cast<float>();
        waves_[2].col(wave) = (number * phases.cos()).cast<float>();
        for (Index across = 0; across < waves_y_ && wave < waves_x_; ++across)
            waves_[airy_operator](wave, across) =
                static_cast<float>(std::pow(number * number + aspect_squared * std::pow(across + 1, 2), -2));
    }
    for (Index k = 0; k < first_transposed; ++k)
        waves_[first_transposed + k] = waves_[k].transpose();
}

void Plate::to_grid(Wave along_x, const Panel& modes, Wave along_y, Panel& grid) const noexcept {
    Panel half;
    kernel_->multiply(waves_[static_cast<Index>(along_x)].data(), modes.data(), std::array{Index{1}, panel_rows}.data(),
                      waves_x_, waves_y_, half.data());
    kernel_->multiply(half.data(), waves_[static_cast<Index>(along_y)].data(), std::array{panel_rows, Index{1}}.data(),
                      waves_y_, panel_rows, grid.data());
}

void Plate::to_modes(Wave along_x, const Panel& grid, Wave along_y, Panel& modes) const noexcept {
    constexpr std::array steps{Index{1}, panel_rows};
    Panel half;
    kernel_->multiply(grid.data(), waves_[static_cast<Index>(along_y)].data(), steps.data(), panel_rows, waves_y_,
                      half.data());
    kernel_->multiply(waves_[first_transposed + static_cast<Index>(along_x)].data(), half.data(), steps.data(),
                      panel_rows, waves_y_, modes.data());
}

double Plate::potential(const Eigen::ArrayXd& places, Eigen::ArrayXd& gradient) const noexcept {
    constexpr float cell = 4.0F / (panel_rows * panel_rows);
    // The potential is of the fourth degree, so it is found at a size that suits floats.
    const double size = places.head(count(cells_)).abs().maxCoeff() + 1e-100;
    Panel modes = Panel::Zero();
    for (Index k = 0; k < count(cells_); ++k)
        if (cells_[k] >= 0)
            modes(cells_[k]) = static_cast<float>(places(k) / size);
    Panel xx;
    Panel yy;
    Panel xy;
    to_grid(Wave::bent, modes, Wave::sine, xx);
    to_grid(Wave::sine, modes, Wave::bent, yy);
    to_grid(Wave::slope, modes, Wave::slope, xy);
    Panel source = Panel::Zero();
    to_modes(Wave::sine, cell * (xx.cwiseProduct(yy) - xy.cwiseAbs2()), Wave::sine, source);
    const Panel airy = source.cwiseProduct(waves_[airy_operator]);
    Panel stress;
    to_grid(Wave::sine, airy, Wave::sine, stress);
    Panel second = Panel::Zero();
    Panel third = Panel::Zero();
    to_modes(Wave::bent, stress.cwiseProduct(yy), Wave::sine, modes);
    to_modes(Wave::sine, stress.cwiseProduct(xx), Wave::bent, second);
    to_modes(Wave::slope, stress.cwiseProduct(xy), Wave::slope, third);
    const double cube = size * size * size;
    for (Index k = 0; k < count(cells_); ++k)
        gradient(k) = cells_[k] < 0 ? 0 : cube * cell * (modes(cells_[k]) + second(cells_[k]) - 2 * third(cells_[k]));
    return cube * size * source.cwiseProduct(airy).sum() / 2;
}

} // namespace modal
