// The lowest modes of sparse matrices.
#include "../algebra/lanczos.hpp"
#include "normal_modes.hpp"
#include "ordering.hpp"

namespace modal {
namespace {

/// With the entries of coordinate k in row and column place[k].
Compressed compress(const SparseMatrix& matrix, const Eigen::VectorXi& place, const char* name) {
    if (matrix.size != place.size())
        fail(name, " is ", matrix.size, " x ", matrix.size, " but must be like M, which has ", place.size(),
             " coordinates");
    std::vector<Eigen::Triplet<double>> triplets;
    triplets.reserve(matrix.entries.size());
    for (const auto& [row, col, value] : matrix.entries) {
        if (std::min(row, col) < 0 || std::max(row, col) >= matrix.size || !(std::abs(value) < 1e100))
            fail(name, " has an entry that is not finite or lies outside it");
        triplets.emplace_back(place(row), place(col), value);
    }
    Compressed result(matrix.size, matrix.size);
    result.setFromTriplets(triplets.begin(), triplets.end());
    const Compressed turned = result.transpose();
    if ((result - turned).norm() > 1e-6 * result.norm())
        fail(name, " is not symmetric, as 'count' needs it to be");
    return (result + turned) / 2;
}

/// The square of a frequency at which a typical coordinate would ring if all others were held.
double typical_square(const Compressed& stiffness, const Compressed& mass) {
    std::vector<double> squares;
    for (Index k = 0; k < mass.cols(); ++k)
        if (mass.coeff(k, k) > 0 && stiffness.coeff(k, k) > 0)
            squares.push_back(stiffness.coeff(k, k) / mass.coeff(k, k));
    if (squares.empty())
        fail("no coordinate has both mass and stiffness");
    return median(std::move(squares));
}

Eigenpairs<Matrix> solve_lowest(const Compressed& stiffness, const Compressed& mass, Index modes, Progress progress) {
    std::vector<Front> fronts = plan_fronts(stiffness + mass, progress);
    std::vector<int> starts{0};
    for (const Front& front : fronts)
        starts.push_back(front.end);
    SparseCholesky factor(std::move(fronts));
    const double typical = typical_square(stiffness, mass);
    // A free body needs a shift, and one whose matrices were saved with few digits needs a larger one.
    for (const double part : {1e-11, 1e-8, 1e-5}) {
        const Compressed shifted = stiffness + part * typical * mass;
        const auto assemble = [&](Index front, const std::vector<int>& place, DenseFront& dense) {
            for (int col = starts[front]; col < starts[front + 1]; ++col)
                for (Compressed::InnerIterator entry(shifted, col); entry; ++entry)
                    if (entry.index() >= col)
                        dense(place[entry.index()], place[col]) += entry.value();
        };
        const auto add_mass_times = [&](const Matrix& rows, Matrix& sums) {
            sums.leftCols(mass.cols()).noalias() += rows.leftCols(mass.cols()) * mass;
        };
        if (factor.factor(assemble, progress.part(0, 0.4)))
            return lowest_modes({&factor, part * typical, add_mass_times, modes, 1e-9}, progress.part(0.4, 1));
    }
    fail("it is unstable, or a coordinate has neither mass nor stiffness. Stiffness and mass must not be negative");
}

} // namespace

NormalModes lowest_normal_modes(const SparseMechanics& matrices, Index modes, double rounding, Progress progress) {
    const Index size = matrices.mass.size;
    const Eigen::VectorXi given = Eigen::VectorXi::LinSpaced(size, 0, static_cast<int>(size - 1));
    const Eigen::VectorXi place =
        elimination_order(compress(matrices.mass, given, "M") + compress(matrices.stiffness, given, "K"), progress);
    const Compressed mass = compress(matrices.mass, place, "M");
    const Compressed stiffness = compress(matrices.stiffness, place, "K");
    const Compressed damping =
        matrices.damping.size > 0 ? compress(matrices.damping, place, "the damping") : Compressed();
    const Eigenpairs<Matrix> pairs = solve_lowest(stiffness, mass, modes, progress);

    NormalModes found{pairs.values, pairs.vectors(Eigen::indexing::all, place).transpose(), {}};
    const Matrix springs = pairs.vectors * stiffness;
    const Matrix inertia = pairs.vectors * mass;
    const Matrix gross = pairs.vectors.cwiseAbs() * stiffness.cwiseAbs();
    for (Index k = 0; k < found.squares.size(); ++k) {
        const double square = springs.row(k).dot(pairs.vectors.row(k));
        // What is negative has been found stable to within the shift, and is the rounding of the file.
        if (is_rigid(square, gross.row(k).dot(pairs.vectors.row(k).cwiseAbs()), largest(pairs.values),
                     std::max(rounding, typed_rounding))) {
            found.squares(k) = 0;
            continue;
        }
        found.squares(k) = square / inertia.row(k).dot(pairs.vectors.row(k));
        found.residual = std::max(found.residual,
                                  (springs.row(k) - found.squares(k) * inertia.row(k)).norm() / springs.row(k).norm());
    }
    if (damping.size() > 0)
        found.damping = pairs.vectors * damping * pairs.vectors.transpose();
    return found;
}

} // namespace modal
