#include "../setup.hpp"

#include "../../base/strings.hpp"

namespace modal {
namespace {

/// Abaqus holds a coordinate still by giving it a stiffness of 1e36.
constexpr double rigid_stiffness = 1e35;

/// Programs for finite elements save half of a symmetric matrix.
bool mirror_triangle(Matrix& matrix) {
    if (matrix.rows() != matrix.cols())
        return false;
    bool above = false;
    bool below = false;
    for (Index col = 0; col < matrix.cols(); ++col) {
        above = above || !matrix.col(col).head(col).isZero(0);
        below = below || !matrix.col(col).tail(matrix.rows() - col - 1).isZero(0);
    }
    for (Index col = 0; above != below && col < matrix.cols(); ++col)
        for (Index row = 0; row < col; ++row)
            matrix(row, col) = matrix(col, row) = matrix(row, col) + matrix(col, row);
    return above != below;
}

Matrix in_coordinates(const Matrix& matrix, const SystemSetup::Coordinates& own, const SystemSetup::Coordinates& all) {
    std::vector<std::pair<Index, Index>> places; // In each
    for (Index k = 0; k < count(own); ++k)
        if (const auto found = std::lower_bound(all.begin(), all.end(), own[k]); found != all.end() && *found == own[k])
            places.emplace_back(k, found - all.begin());
    Matrix placed = Matrix::Zero(count(all), count(all));
    for (const auto& [from_col, col] : places)
        for (const auto& [from_row, row] : places)
            placed(row, col) = matrix(from_row, from_col);
    return placed;
}

} // namespace

std::string SystemSetup::matrix_name(const std::string& given) {
    for (const char* name : {"A", "B", "C", "D", "E", "M", "K", "damping"})
        if (lower_case(given) == lower_case(name))
            return name;
    fail(in_quotes(given), " is not one of the matrices A, B, C, D, E, M, K and damping");
}

void SystemSetup::set_matrix(const std::string& name, Matrix matrix, bool typed, Coordinates coordinates) {
    const std::string key = matrix_name(name);
    require_matrix(matrix, matrix.rows(), matrix.cols(), key, "");
    const auto forget = [&](std::initializer_list<const char*> names) {
        for (const char* other : names) {
            matrices_.erase(other);
            typed_.erase(other);
            mirrored_.erase(other);
            coordinates_.erase(other);
        }
    };
    if (key == "A" || key == "E")
        forget({"M", "K", "damping"});
    if ((key == "M" || key == "K" || key == "damping") && matrices_.count("A") > 0)
        forget({"A", "D", "E"});
    if (key == "B" || key == "C")
        (key == "B" ? driven_ : heard_).clear();
    if (key == "damping")
        damping_source_.clear();
    forget({key.c_str()});
    if (matrix.size() == 0)
        return;
    if ((key == "M" || key == "K" || key == "damping") && mirror_triangle(matrix))
        mirrored_.insert(key);
    if (!coordinates.empty())
        coordinates_[key] = std::move(coordinates);
    matrices_[key] = std::make_shared<const Matrix>(std::move(matrix));
    if (typed && key != "B" && key != "C" && key != "D")
        typed_.insert(key);
}

void SystemSetup::set_coordinates(Side side, std::vector<Index> coordinates) {
    require_ports(count(coordinates), 1);
    (side == Side::input ? driven_ : heard_) = std::move(coordinates);
}

void SystemSetup::set_rayleigh(double alpha_per_s, double beta_s) {
    if (alpha_per_s < 0 || beta_s < 0)
        fail("alpha and beta must not be negative");
    alpha_per_s_ = alpha_per_s;
    beta_s_ = beta_s;
}

void SystemSetup::clear_matrices() {
    matrices_.clear();
    coordinates_.clear();
    mirrored_.clear();
    typed_.clear();
}

void SystemSetup::clear() {
    const Timing kept = timing;
    *this = {};
    timing = kept;
}

SystemSetup::Coordinates SystemSetup::free_coordinates() const {
    std::set<Coordinates::value_type> all;
    for (const auto& [name, own] : coordinates_)
        all.insert(own.begin(), own.end());
    for (Index k = 0; coordinates_.count("K") > 0 && k < matrices_.at("K")->rows(); ++k)
        if ((*matrices_.at("K"))(k, k) > rigid_stiffness)
            all.erase(coordinates_.at("K")[k]);
    if (count(all) > limits::states)
        fail("the matrices have ", all.size(), " coordinates together; the limit is ", limits::states);
    return {all.begin(), all.end()};
}

Matrix SystemSetup::matrix(const std::string& name) const {
    if (coordinates_.count(name) > 0)
        return in_coordinates(*matrices_.at(name), coordinates_.at(name), free_coordinates());
    return matrices_.count(name) > 0 ? *matrices_.at(name) : Matrix();
}

Conversion SystemSetup::convert(double host_rate_hz, Progress progress) const {
    const ConversionOptions options = timing.options(host_rate_hz, !typed_.empty());
    if (!mechanical())
        return diagonalize(StateSpace{timing.domain(), matrix("A"), matrix("B"), matrix("C"), matrix("D"), matrix("E")},
                           options, progress);
    if (!matrix("D").isZero(0))
        fail("beside M and K there is no D; send a damping matrix, the size of M, as 'damping'");
    MechanicalSystem system{matrix("M"), matrix("K"), matrix("damping"), alpha_per_s_,
                            beta_s_,     matrix("B"), matrix("C"),       motion_};
    if (!driven_.empty() || system.b.size() == 0)
        system.b = coordinate_ports(system.mass, driven_);
    if (!heard_.empty() || system.c.size() == 0)
        system.c = coordinate_ports(system.mass, heard_).transpose();
    return diagonalize(system, options, progress);
}

std::string SystemSetup::advice() const {
    const auto size = [this](const char* name) { return matrices_.count(name) > 0 ? matrices_.at(name)->size() : 0; };
    std::string text;
    const auto say = [&](const std::string& sentence) { text += (text.empty() ? "" : ". ") + sentence; };
    for (const std::string& name : mirrored_)
        say(name + " has only one triangle, which is mirrored");
    if (size("damping") > 0 && !damping_source_.empty())
        say(words("the file's ", damping_source_, " is square like M, and is taken as the damping"));
    if (size("M") > 0 && size("C") == size("M") && size("damping") == 0 && alpha_per_s_ + beta_s_ == 0)
        say("C says what is heard, and nothing damps these masses. If C is their damping, send it as 'damping'");
    return text;
}

std::string SystemSetup::describe() const {
    std::string text = matrices_.empty() ? "no matrices, " : "";
    for (const auto& [name, value] : matrices_)
        text += words(name, " ", value->rows(), " x ", value->cols(), ", ");
    if (mechanical())
        text += words("rayleigh ", alpha_per_s_, " ", beta_s_, ", always continuous; ");
    return text + timing.describe();
}

} // namespace modal
