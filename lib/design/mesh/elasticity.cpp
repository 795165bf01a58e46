#include "elasticity.hpp"

#include "../algebra/lanczos.hpp"
#include "../algebra/product.hpp"
#include "dissection.hpp"

namespace modal {
namespace {

constexpr Index rigid_modes = 6;

Matrix mass_of(const Piece& piece, const Grid& grid, const Basis& basis) {
    return basis.integrals(piece.moments, -1, -1) * (grid.bounds(piece.cell).volume() / 8);
}

/// The lower triangle of K + shift M, with the three unknowns of each function together.
void add_piece(const Piece& piece, const Point& sizes, const Basis& basis, const VibrationRequest& request,
               const Matrix& mass, const std::vector<int>& rows, DenseFront& dense) {
    Moments moments = piece.moments;
    moments.volume() += 8 * void_stiffness;
    std::array<std::array<Matrix, 3>, 3> slopes;
    for (int i = 0; i < 3; ++i)
        for (int j = i; j < 3; ++j) {
            slopes[i][j] = basis.integrals(moments, i, j) * (sizes.prod() / (2 * sizes(i) * sizes(j)));
            if (i != j)
                slopes[j][i] = slopes[i][j].transpose();
        }
    const auto& [normal, shear] = request.stiffness;
    for (int i = 0; i < 3; ++i)
        for (int j = 0; j < 3; ++j) {
            Matrix part = normal(i, j) * slopes[i][j] + (i == j ? request.shift * mass : shear(i, j) * slopes[j][i]);
            for (int k = 0; k < 3 && i == j; ++k)
                part += shear(i, k) * slopes[k][k];
            for (int b = 0; b < basis.size(); ++b)
                for (int a = 0; a < basis.size() && rows[b] >= 0; ++a)
                    if (rows[a] >= rows[b])
                        dense(rows[a] + i, rows[b] + j) += part(a, b);
        }
}

void add_mass_times(const std::vector<std::vector<int>>& functions, const std::vector<Matrix>& masses,
                    const Matrix& rows, Matrix& sums) {
    constexpr Index height = 3 * block_vectors;
    const Eigen::Map<const Matrix> from(rows.data(), height, rows.size() / height);
    Eigen::Map<Matrix> to(sums.data(), height, rows.size() / height);
    Matrix near(height, masses[0].cols());
    Matrix product(height, masses[0].cols());
    for (Index piece = 0; piece < count(masses); ++piece) {
        const std::vector<int>& own = functions[piece];
        near.setZero();
        product.setZero();
        for (Index k = 0; k < count(own); ++k)
            if (own[k] >= 0)
                near.col(k) = from.col(own[k]);
        add_product(product, 1, near, masses[piece]);
        for (Index k = 0; k < count(own); ++k)
            if (own[k] >= 0)
                to.col(own[k]) += product.col(k);
    }
}

} // namespace

Stiffness stiffness_of(const Material& material, const std::array<int, 3>& axes) {
    const double nu = material.poisson;
    const double g = 1 / (2 + 2 * nu);
    const Orthotropy wood = material.wood.value_or(Orthotropy{1, 1, g, g, g, nu, nu, nu});
    const double across = wood.poisson_rt / wood.young_r;
    Eigen::Matrix3d compliance;
    Eigen::Matrix3d shear;
    compliance << 1, -wood.poisson_lr, -wood.poisson_lt, -wood.poisson_lr, 1 / wood.young_r, -across, -wood.poisson_lt,
        -across, 1 / wood.young_t;
    shear << 0, wood.shear_lr, wood.shear_lt, wood.shear_lr, 0, wood.shear_rt, wood.shear_lt, wood.shear_rt, 0;
    Stiffness stiffness;
    stiffness.normal(axes, axes) = compliance.inverse().eval();
    stiffness.shear(axes, axes) = shear;
    return stiffness;
}

Vector Vibration::motion(Index piece, const Point& local, const Point& direction) const {
    const Vector values = basis.values(local);
    Vector sum = Vector::Zero(shapes.rows());
    for (int k = 0; k < basis.size(); ++k)
        for (int axis = 0; axis < 3 && functions[piece][k] >= 0; ++axis)
            sum += values(k) * direction(axis) * shapes.col(3 * functions[piece][k] + axis);
    return sum;
}

std::optional<Vibration> vibrate(const CutSolid& solid, const VibrationRequest& request, Progress progress) {
    const Basis basis(request.order);
    Numbering numbering = number_functions(solid, basis);
    SparseCholesky factor(std::move(numbering.fronts));
    if (factor.size() == 0)
        fail("the clamp holds all of it");
    if (factor.entries() > limits::factor_entries)
        fail("it is too intricate for this quality and count; lower either");
    std::vector<Matrix> masses;
    for (const Piece& piece : solid.pieces)
        masses.push_back(mass_of(piece, solid.grid, basis));
    const auto assemble = [&](Index front, const std::vector<int>& place, DenseFront& dense) {
        for (const int index : numbering.pieces[front]) {
            std::vector<int> rows = numbering.functions[index];
            for (int& row : rows)
                row = row >= 0 ? place[3 * row] : -1;
            const Piece& piece = solid.pieces[index];
            add_piece(piece, solid.grid.bounds(piece.cell).sizes(), basis, request, masses[index], rows, dense);
        }
    };
    if (!factor.factor(assemble, progress.part(0, 0.35)))
        return std::nullopt;
    const Eigenpairs<Matrix> pairs = lowest_modes(
        {&factor, request.shift,
         [&](const Matrix& rows, Matrix& sums) { add_mass_times(numbering.functions, masses, rows, sums); },
         request.modes + rigid_modes, request.with_shapes ? 1e-3 : 3e-3, request.with_shapes},
        progress.part(0.35, 1));
    // A clamp on a line or a point leaves it free to turn.
    const Index rigid = numbering.clamped ? (pairs.values.array() < 1e-6 * request.shift).count() : rigid_modes;
    const Index modes = std::min(request.modes, pairs.values.size() - rigid);
    if (modes < 1 || !(pairs.values(rigid) > 0))
        fail("it is too thin to be solved, or nearly all of it is clamped");
    return Vibration{basis, std::move(numbering.functions), pairs.values.segment(rigid, modes),
                     request.with_shapes ? Matrix(pairs.vectors.middleRows(rigid, modes)) : Matrix(), factor.size()};
}

Matrix roughness(const CutSolid& solid, const Vibration& vibration, const VibrationRequest& request,
                 Progress progress) {
    const Basis& basis = vibration.basis;
    std::vector<int> rows(basis.size()); // Those of the highest order come last
    int size = 0;
    int lower = 0;
    for (const bool highest : {false, true}) {
        lower = size;
        for (int k = 0; k < basis.size(); ++k)
            if (basis.is_of_highest_order(k) == highest)
                rows[k] = std::exchange(size, size + 3);
    }
    const int higher = size - lower;
    Matrix energies = Matrix::Zero(count(solid.pieces), vibration.squares.size());
    for (Index index = 0; index < energies.rows(); ++index) {
        progress.report(index, energies.rows());
        const Piece& piece = solid.pieces[index];
        Matrix stiffness = Matrix::Zero(size, size);
        DenseFront dense(stiffness.data(), size, size);
        add_piece(piece, solid.grid.bounds(piece.cell).sizes(), basis, request, mass_of(piece, solid.grid, basis), rows,
                  dense);
        Matrix motions = Matrix::Zero(energies.cols(), higher);
        for (int k = 0; k < basis.size(); ++k)
            if (const int function = vibration.functions[index][k]; function >= 0 && rows[k] >= lower)
                motions.middleCols(rows[k] - lower, 3) = vibration.shapes.middleCols(3 * function, 3);
        // The lower functions take up all that they can, which leaves the Schur complement.
        const Matrix coupling = stiffness.bottomLeftCorner(higher, lower);
        const std::optional<Matrix> taken = solve_positive(stiffness.topLeftCorner(lower, lower), coupling.transpose());
        if (!taken)
            continue;
        Matrix left = stiffness.bottomRightCorner(higher, higher).selfadjointView<Eigen::Lower>();
        add_product(left, -1, coupling, *taken);
        Matrix forces = Matrix::Zero(motions.rows(), higher);
        add_product(forces, 1, motions, left);
        energies.row(index) = forces.cwiseProduct(motions).rowwise().sum().cwiseQuotient(vibration.squares).cwiseMax(0);
    }
    return energies;
}

} // namespace modal
