// Modes that springs and dashpots tie together, and the modes of the whole. docs/joining.md has the mathematics.
#pragma once

#include "../base/matrix.hpp"
#include "../base/progress.hpp"

namespace modal {

/// A rigid motion, or a free mass, hangs on a very soft spring, so that its two poles differ.
inline constexpr Complex rigid_pole{0, 1e-3};

/// Each mode has a mass of 1, and d(s) = (s - pole)(s - its conjugate). The whole is
/// diag(d) + ports (stiffness + s resistance) ports'.
struct Assembly {
    ComplexVector poles; ///< In rad/s, above the real axis
    Matrix ports;        ///< Modes x ports: how far each mode moves each port
    Matrix stiffness;    ///< Between the ports; symmetric
    Matrix resistance;   ///< The same
};

/// The displacement at one place for a force at another, by direct coupling. A place has each mode's shape there.
Complex compliance(const Assembly& assembly, Complex s, const Vector& from, const Vector& to);

/// The poles and shapes of the whole. With x a shape, the compliance between two places is the sum of
/// (x . from)(x . to) / (s - pole), over these poles and the conjugates of those that are not real.
class AssemblyModes {
public:
    /// Throws if no solution is within -60 dB of direct coupling.
    explicit AssemblyModes(const Assembly& assembly, Progress progress = {});

    Index size() const noexcept { return count(modes_); }
    /// By rising frequency. None grows.
    Complex pole(Index mode) const noexcept;
    /// How much of each of the assembly's modes it has. This takes as long as the assembly has modes.
    ComplexVector shape(Index mode) const;
    /// The greatest difference from direct coupling, between random places at some dozen frequencies.
    double residual_db() const noexcept { return residual_db_; }

    /// A pole as an old one and a move from there, so that a tiny move keeps all its digits.
    struct Root {
        Complex home;
        Complex move;
    };

private:
    struct Mode {
        Root root;
        Index untouched = -1;   ///< The old mode that it is, if that meets no port
        ComplexVector forces{}; ///< At the ports
    };
    /// Of two modes with one pole.
    struct Turn {
        Index a;
        Index b;
        double cosine;
        double sine;
    };

    AssemblyModes() = default;
    void solve(Assembly assembly, Progress progress);
    /// Turns modes with one pole, so that as few as possible meet the ports.
    void turn_equal_modes(Assembly& assembly);
    void check(const Assembly& assembly, Progress progress);

    Index old_modes_ = 0;
    Assembly touched_; ///< The turned modes that meet a port
    std::vector<Index> touched_modes_;
    std::vector<Turn> turns_;
    std::vector<Mode> modes_;
    double residual_db_ = 0;
};

} // namespace modal
