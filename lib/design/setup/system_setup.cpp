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

bool mirror_triangle(SparseMatrix& matrix) {
    const auto has = [&](auto side) {
        return std::any_of(matrix.entries.begin(), matrix.entries.end(),
                           [&](const auto& entry) { return side(entry.row, entry.col); });
    };
    const bool half = has(std::less<>()) != has(std::greater<>());
    for (Index k = half ? count(matrix.entries) - 1 : -1; k >= 0; --k)
        if (const SparseMatrix::Entry entry = matrix.entries[k]; entry.row != entry.col)
            matrix.add(entry.col, entry.row, entry.value);
    return half;
}

bool is_mechanical(const std::string& key) {
    return key == "M" || key == "K" || key == "damping";
}

void require_coordinates(const SystemSetup::Coordinates& coordinates, Index rows, const std::string& name) {
    if (!coordinates.empty() && count(coordinates) != rows)
        fail(name, " has ", rows, " rows, but names ", count(coordinates), " coordinates");
}

} // namespace

std::string SystemSetup::matrix_name(const std::string& given) {
    for (const char* name : {"A", "B", "C", "D", "E", "M", "K", "damping"})
        if (lower_case(given) == lower_case(name))
            return name;
    fail(in_quotes(given), " is not one of the matrices A, B, C, D, E, M, K and damping");
}

void SystemSetup::make_way_for(const std::string& key) {
    const auto forget = [&](std::initializer_list<const char*> names) {
        for (const char* other : names) {
            matrices_.erase(other);
            sparse_.erase(other);
            typed_.erase(other);
            mirrored_.erase(other);
            coordinates_.erase(other);
        }
    };
    if (key == "A" || key == "E")
        forget({"M", "K", "damping"});
    if (is_mechanical(key) && matrices_.count("A") > 0)
        forget({"A", "D", "E"});
    if (key == "B" || key == "C")
        (key == "B" ? driven_ : heard_).clear();
    if (key == "damping")
        damping_source_.clear();
    forget({key.c_str()});
}

void SystemSetup::set_matrix(const std::string& name, SparseMatrix matrix, Coordinates coordinates) {
    const std::string key = matrix_name(name);
    if (!is_mechanical(key))
        fail(key, " has ", matrix.size, " states; the limit is ", limits::states);
    require_coordinates(coordinates, matrix.size, key);
    make_way_for(key);
    if (mirror_triangle(matrix))
        mirrored_.insert(key);
    if (!coordinates.empty())
        coordinates_[key] = std::move(coordinates);
    sparse_[key] = std::make_shared<const SparseMatrix>(std::move(matrix));
}

void SystemSetup::set_count(Index modes) {
    if (modes < 0 || modes > limits::lowest_modes)
        fail("the count must be up to the limit of ", limits::lowest_modes, ", or 0 for all modes");
    count_ = modes;
}

void SystemSetup::set_matrix(const std::string& name, Matrix matrix, bool typed, Coordinates coordinates) {
    const std::string key = matrix_name(name);
    require_matrix(matrix, matrix.rows(), matrix.cols(), key, "");
    require_coordinates(coordinates, matrix.rows(), key);
    make_way_for(key);
    if (matrix.size() == 0)
        return;
    if (is_mechanical(key) && mirror_triangle(matrix))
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
    sparse_.clear();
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
    if (coordinates_.count("K") > 0)
        for (const auto& [row, col, value] : own_entries("K").entries)
            if (row == col && value > rigid_stiffness)
                all.erase(coordinates_.at("K")[row]);
    return {all.begin(), all.end()};
}

SparseMatrix SystemSetup::own_entries(const std::string& name) const {
    if (matrices_.count(name) == 0)
        return sparse_.count(name) > 0 ? *sparse_.at(name) : SparseMatrix();
    const Matrix& dense = *matrices_.at(name);
    require_matrix(dense, dense.rows(), dense.rows(), name, "square");
    return to_sparse(dense);
}

SparseMatrix SystemSetup::entries(const std::string& name) const {
    if (coordinates_.count(name) == 0)
        return own_entries(name);
    const Coordinates all = free_coordinates();
    std::vector<Index> places;
    for (const Coordinates::value_type& own : coordinates_.at(name)) {
        const auto found = std::lower_bound(all.begin(), all.end(), own);
        places.push_back(found != all.end() && *found == own ? found - all.begin() : -1);
    }
    SparseMatrix placed{count(all), {}};
    for (const auto& [row, col, value] : own_entries(name).entries)
        if (places[row] >= 0 && places[col] >= 0)
            placed.add(places[row], places[col], value);
    return placed;
}

Matrix SystemSetup::matrix(const std::string& name) const {
    if (coordinates_.count(name) + sparse_.count(name) == 0)
        return matrices_.count(name) > 0 ? *matrices_.at(name) : Matrix();
    const SparseMatrix sparse = entries(name);
    if (sparse.size > limits::states)
        fail("the matrices have ", sparse.size, " coordinates; the limit is ", limits::states / 2,
             ". Send 'count N' for the lowest N modes");
    Matrix dense = Matrix::Zero(sparse.size, sparse.size);
    for (const auto& [row, col, value] : sparse.entries)
        dense(row, col) += value;
    return dense;
}

Conversion SystemSetup::convert(double host_rate_hz, Progress progress) const {
    const ConversionOptions options = timing.options(host_rate_hz, !typed_.empty());
    if (!mechanical())
        return diagonalize(StateSpace{timing.domain(), matrix("A"), matrix("B"), matrix("C"), matrix("D"), matrix("E")},
                           options, progress);
    if (!matrix("D").isZero(0))
        fail("beside M and K there is no D; send a damping matrix, the size of M, as 'damping'");
    MechanicalSystem system{{}, {}, {}, alpha_per_s_, beta_s_, matrix("B"), matrix("C"), motion_};
    const auto set_ports = [&](const auto& mass) {
        if (!driven_.empty() || system.b.size() == 0)
            system.b = coordinate_ports(mass, driven_);
        if (!heard_.empty() || system.c.size() == 0)
            system.c = coordinate_ports(mass, heard_).transpose();
    };
    if (count_ > 0) {
        const SparseMechanics matrices{entries("M"), entries("K"), entries("damping")};
        set_ports(matrices.mass);
        return diagonalize_lowest(matrices, system, count_, options, progress);
    }
    system.mass = matrix("M");
    system.stiffness = matrix("K");
    system.damping = matrix("damping");
    set_ports(system.mass);
    return diagonalize(system, options, progress);
}

std::string SystemSetup::advice() const {
    const auto size = [this](const char* name) { return matrices_.count(name) > 0 ? matrices_.at(name)->size() : 0; };
    std::string text;
    const auto say = [&](const std::string& sentence) { text += (text.empty() ? "" : ". ") + sentence; };
    for (const std::string& name : mirrored_)
        say(name + " has only one triangle, which is mirrored");
    if (count_ > 0 && has("A"))
        say("the count is only for M and K, and is not used");
    if (has("damping") && !damping_source_.empty())
        say(words("the file's ", damping_source_, " is square like M, and is taken as the damping"));
    if (size("M") > 0 && size("C") == size("M") && size("damping") == 0 && alpha_per_s_ + beta_s_ == 0)
        say("C says what is heard, and nothing damps these masses. If C is their damping, send it as 'damping'");
    return text;
}

std::string SystemSetup::describe() const {
    std::string text = matrices_.empty() && sparse_.empty() ? "no matrices, " : "";
    for (const auto& [name, value] : matrices_)
        text += words(name, " ", value->rows(), " x ", value->cols(), ", ");
    for (const auto& [name, value] : sparse_)
        text += words(name, " ", value->size, " x ", value->size, " (sparse), ");
    if (count_ > 0)
        text += words("count ", count_, ", ");
    if (mechanical())
        text += words("rayleigh ", alpha_per_s_, " ", beta_s_, ", always continuous; ");
    return text + timing.describe();
}

} // namespace modal
