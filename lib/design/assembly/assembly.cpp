#include "../../base/error.hpp"
#include "../../base/linear_algebra.hpp"
#include "roots.hpp"

#include <numeric>
#include <random>

namespace modal {
namespace {

/// Poles this near each other are one, and a mode that moves a port this little does not meet it.
constexpr double negligible_part = 1e-9;
constexpr double good_residual_db = -100;
constexpr double fair_residual_db = -80;
constexpr double failed_residual_db = -60;
constexpr Index checked_frequencies = 24;

/// From -1 to 1, and the same on every platform.
Vector random_values(Index size, std::mt19937& random) {
    Vector values(size);
    for (double& value : values)
        value = static_cast<double>(random()) / 2147483648.0 - 1;
    return values;
}

/// Without the ports at which nothing acts, and with columns of equal size.
Assembly balanced(const Assembly& assembly) {
    std::vector<Index> used;
    for (Index port = 0; port < assembly.ports.cols(); ++port)
        if (largest(assembly.ports.col(port)) > 0 &&
            largest(assembly.stiffness.col(port)) + largest(assembly.resistance.col(port)) > 0)
            used.push_back(port);
    Assembly kept{assembly.poles, assembly.ports(Eigen::indexing::all, used), assembly.stiffness(used, used),
                  assembly.resistance(used, used)};
    for (Index port = 0; port < count(used); ++port) {
        const double size = largest(kept.ports.col(port));
        kept.ports.col(port) /= size;
        for (Matrix* matrix : {&kept.stiffness, &kept.resistance}) {
            matrix->row(port) *= size;
            matrix->col(port) *= size;
        }
    }
    return kept;
}

} // namespace

Complex compliance(const Assembly& assembly, Complex s, const Vector& from, const Vector& to) {
    const ComplexVector own = modal_compliances(assembly.poles, {s, 0});
    const Complex alone = own.cwiseProduct(from.cwiseProduct(to)).sum();
    if (assembly.ports.cols() == 0)
        return alone;
    const ComplexMatrix moved = (own.asDiagonal() * assembly.ports).transpose();
    const ComplexMatrix stiffness = assembly.stiffness + s * assembly.resistance;
    ComplexMatrix matrix = stiffness.lazyProduct(ComplexMatrix(moved.lazyProduct(assembly.ports)));
    matrix.diagonal().array() += 1;
    const ComplexMatrix forces = solve(matrix, stiffness.lazyProduct(ComplexMatrix(moved.lazyProduct(from))));
    return alone - forces.cwiseProduct(moved.lazyProduct(to)).sum();
}

AssemblyModes::AssemblyModes(const Assembly& assembly, Progress progress) {
    const Index modes = assembly.poles.size();
    const Index ports = assembly.ports.cols();
    for (const Matrix* matrix : {&assembly.stiffness, &assembly.resistance})
        if (matrix->rows() != ports || matrix->cols() != ports || assembly.ports.rows() != modes)
            fail("the sizes of an assembly do not fit together");
    if (!(assembly.poles.imag().array() > 0).all() || !assembly.poles.allFinite() || !assembly.ports.allFinite() ||
        !assembly.stiffness.allFinite() || !assembly.resistance.allFinite())
        fail("the parts cannot be joined: a mass or a stiffness is 0 or beyond all measure");
    // A symmetric assembly can have one new pole twice. Its old poles are then moved apart, by far less than is heard.
    // Chance may leave two of them close even so, and the widest spread is then drawn again.
    std::mt19937 random(modes);
    constexpr double widest = 1e-6;
    for (const double spread : {0.0, 1e-8, 1e-7, widest, widest, widest, widest}) {
        Assembly tried = balanced(assembly);
        tried.poles.imag().array() *= 1 + spread * random_values(modes, random).array();
        AssemblyModes found;
        found.solve(std::move(tried), progress.part(0, 0.85));
        found.check(assembly, progress.part(0.85, 1));
        if (found.residual_db_ < residual_db_)
            *this = std::move(found);
        if (residual_db_ < (spread < widest ? good_residual_db : fair_residual_db))
            break;
    }
    if (residual_db_ > failed_residual_db)
        fail("the modes of the whole could not be found; move a joint a little, or make it weaker");
}

void AssemblyModes::turn_equal_modes(Assembly& assembly) {
    ComplexVector& poles = assembly.poles;
    Matrix& ports = assembly.ports;
    std::vector<Index> order(poles.size());
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(), [&](Index a, Index b) { return poles(a).imag() < poles(b).imag(); });
    for (auto first = order.begin(); first != order.end();) {
        const Complex pole = poles(*first);
        const double reach = negligible_part * std::abs(pole);
        const auto far =
            std::find_if(first, order.end(), [&](Index k) { return poles(k).imag() > pole.imag() + reach; });
        const auto end = std::stable_partition(first, far, [&](Index k) { return std::abs(poles(k) - pole) <= reach; });
        std::for_each(first, end, [&](Index k) { poles(k) = pole; });
        for (Index port = 0; port < ports.cols() && first + 1 < end; ++port) {
            for (auto other = first + 1; other != end; ++other) {
                if (std::abs(ports(*other, port)) <= negligible_part)
                    continue;
                const double size = std::hypot(ports(*first, port), ports(*other, port));
                const Turn turn{*first, *other, ports(*first, port) / size, ports(*other, port) / size};
                const Eigen::RowVectorXd kept = turn.cosine * ports.row(turn.a) + turn.sine * ports.row(turn.b);
                ports.row(turn.b) = turn.cosine * ports.row(turn.b) - turn.sine * ports.row(turn.a);
                ports.row(turn.a) = kept;
                turns_.push_back(turn);
            }
            first += std::abs(ports(*first, port)) > negligible_part ? 1 : 0;
        }
        first = end;
    }
}

void AssemblyModes::solve(Assembly assembly, Progress progress) {
    old_modes_ = assembly.poles.size();
    turn_equal_modes(assembly);
    for (Index k = 0; k < old_modes_; ++k)
        if (assembly.ports.cols() > 0 && largest(assembly.ports.row(k)) > negligible_part)
            touched_modes_.push_back(k);
        else
            modes_.push_back({{assembly.poles(k), 0}, k});
    touched_ = {assembly.poles(touched_modes_), assembly.ports(touched_modes_, Eigen::indexing::all),
                assembly.stiffness, assembly.resistance};
    AssemblyRoots roots(touched_);
    for (const Root& root : roots.find(progress)) {
        progress.check();
        modes_.push_back({root, -1, roots.forces(root)});
    }
    std::stable_sort(modes_.begin(), modes_.end(), [](const Mode& a, const Mode& b) {
        return (a.root.home + a.root.move).imag() < (b.root.home + b.root.move).imag();
    });
}

Complex AssemblyModes::pole(Index mode) const noexcept {
    const Complex s = modes_[mode].root.home + modes_[mode].root.move;
    return {std::min(s.real(), 0.0), s.imag()};
}

ComplexVector AssemblyModes::shape(Index mode) const {
    const Mode& own = modes_[mode];
    ComplexVector shape = ComplexVector::Zero(old_modes_);
    if (own.untouched >= 0) {
        shape(own.untouched) = 1.0 / std::sqrt(Complex(0, 2 * own.root.home.imag()));
    } else {
        ComplexVector pushed = ComplexVector::Zero(touched_.poles.size());
        for (Index port = 0; port < own.forces.size(); ++port)
            pushed += touched_.ports.col(port) * own.forces(port);
        shape(touched_modes_) = pushed.cwiseProduct(modal_compliances(touched_.poles, own.root));
    }
    for (auto turn = turns_.rbegin(); turn != turns_.rend(); ++turn)
        std::tie(shape(turn->a), shape(turn->b)) =
            std::pair(turn->cosine * shape(turn->a) - turn->sine * shape(turn->b),
                      turn->sine * shape(turn->a) + turn->cosine * shape(turn->b));
    return shape;
}

void AssemblyModes::check(const Assembly& assembly, Progress progress) {
    std::mt19937 random(old_modes_);
    Vector place = random_values(old_modes_, random).cwiseSign();
    std::vector<double> omegas;
    for (Index k = 0; k < old_modes_; ++k)
        if (assembly.poles(k) == rigid_pole)
            place(k) = 0;
        else
            omegas.push_back(assembly.poles(k).imag());
    std::sort(omegas.begin(), omegas.end());
    ComplexVector poles(size());
    ComplexVector residues(size());
    for (Index mode = 0; mode < size(); ++mode) {
        progress.report(mode, size());
        const Complex there = shape(mode).cwiseProduct(place).sum();
        poles(mode) = pole(mode);
        residues(mode) = there * there * (poles(mode).imag() > 0 ? 1 : 0.5);
    }
    // Far above all poles only the masses count, so this sum shows any lost root.
    double error = std::abs(2 * poles.cwiseProduct(residues).sum().real() - place.squaredNorm()) /
                   std::max(1.0, place.squaredNorm());
    for (Index k = 0; k < std::min(checked_frequencies, count(omegas)); ++k) {
        const Complex s = omegas[k * count(omegas) / std::min(checked_frequencies, count(omegas))] * Complex(0.01, 1);
        const Complex sum =
            (residues.array() / (s - poles.array()) + residues.array().conjugate() / (s - poles.array().conjugate()))
                .sum();
        const Complex direct = compliance(assembly, s, place, place);
        error = std::max(error, std::abs(sum - direct) / std::max(std::abs(direct), 1 / std::norm(s)));
    }
    residual_db_ = std::isfinite(error) ? to_db(error) : 0;
}

} // namespace modal
