#pragma once

#include "target.hpp"

namespace modal::fit {

/// Of these modes, at these frequencies in rad/s.
ComplexVector response_of(const Modes& modes, const Vector& angles);

/// A measured frequency response, with frequency in rad/s. A real constant is free: it is projected out of everything.
class Spectrum : public Target {
public:
    /// `angles` rise. `doubts` are how far each value may be off by an error that is no noise, if there is one.
    Spectrum(Vector angles, ComplexVector values, Vector doubts = {});

    /// Real parts above imaginary parts. With `power` 2 these are the slopes.
    Matrix waves(const Poles& poles, int power) const;
    /// Between the two points around this frequency.
    double spacing(double angle) const;

    double energy() const override { return measured_.squaredNorm(); }
    Index values() const override { return measured_.size(); }
    std::unique_ptr<Target> without(const Modes& modes) const override;
    Matrix correlate(const Poles& poles, bool slopes) const override;
    Matrix gram(const Poles& rows, const Poles& columns) const override;
    std::pair<Matrix, Matrix> slope_grams(const Poles& poles) const override;
    double own_energy(Complex pole) const override;
    double resolution(Complex pole) const override { return -pole.real() + spacing(pole.imag()) / 4; }
    Complex allowed(Complex pole) const override;
    std::vector<Candidate> peaks(Band band, Index most) const override;
    Vector chance(const Poles& poles) const override;

private:
    Index point_above(double angle) const;

    Vector angles_;
    ComplexVector values_;
    Vector doubts_;
    Vector measured_;
    /// The search asks for one large pool's waves again and again.
    mutable Poles pool_;
    mutable Matrix pool_waves_;
};

} // namespace modal::fit
