// Transfer matrices carry the open end's impedance back to the mouthpiece. Its poles are found from its peaks.
#include "../shapes.hpp"

#include <algorithm>
#include <array>

namespace modal {
namespace {

constexpr double sound_m_per_s = 343.4;
/// The walls take this many nepers in a metre, times the root of the frequency in Hz, over the radius.
constexpr double wall_loss = 2.96e-5;
constexpr double highest_bore_hz = 12000;
constexpr Index most_bore_points = 256;
/// Newton's method needs more of these the less the open end reflects.
constexpr int pole_search_turns = 24;
/// The impedance is scanned in this many steps from one peak of a cylinder of the same length to the next.
constexpr double steps_between_peaks = 12;
/// Where a bell hardly reflects, a pole may be too damped to make a peak. A gap of more steps than this may hide one.
constexpr double widest_plain_gap = 1.2 * steps_between_peaks;
/// Past this imaginary part of ka, the fits for the open end have singularities that the pipe does not have.
constexpr double most_imaginary_ka = 1;

/// What an open end with no flange reflects of the pressure, at a wave number times its radius. These are the rational
/// fits to Levine and Schwinger's solution by Silva, Guillemain, Kergomard, Mallaroni and Norris (2009), "Approximation
/// formulae for the acoustic radiation impedance of a cylindrical pipe". Their causal fits reflect too much above ka
/// = 2.
Complex open_end_reflection(Complex ka) {
    const Complex x = ka * ka;
    const Complex modulus = (1.0 + 0.8 * x) / (1.0 + x * (1.3 + x * (0.266 + x * 0.0263)));
    const Complex end_correction = 0.6133 * (1.0 + 0.0599 * x) / (1.0 + x * (0.238 + x * (-0.0153 + x * 0.0015)));
    return -modulus * std::exp(Complex(0, -2) * ka * end_correction);
}

/// The pressure and the flow at the mouthpiece, where the flow is times the impedance of an endless tube.
std::pair<Complex, Complex> at_mouthpiece(const std::vector<BorePoint>& points, Complex s) {
    const auto impedance = [&](double radius_m) { return std::pow(points[0].radius_m / radius_m, 2); };
    const Complex reflection = open_end_reflection(Complex(0, -1) * s * points.back().radius_m / sound_m_per_s);
    Complex pressure = impedance(points.back().radius_m) * (1.0 + reflection);
    Complex flow = 1.0 - reflection;
    const Complex loss = wall_loss * std::sqrt(s / pi);
    for (Index k = count(points) - 1; k > 0; --k) {
        const double length_m = points[k].x_m - points[k - 1].x_m;
        if (length_m == 0) // A step
            continue;
        const double inner_m = points[k - 1].radius_m;
        const double ratio = points[k].radius_m / inner_m;
        const double taper = (ratio - 1) / length_m;
        const Complex wave =
            s / sound_m_per_s + loss / inner_m * (std::abs(ratio - 1) > 1e-9 ? std::log(ratio) / (ratio - 1) : 1);
        const Complex even = std::cosh(wave * length_m);
        const Complex odd = std::sinh(wave * length_m);
        const Complex bend = taper / wave;
        const Complex before = (ratio * even - bend * odd) * pressure + impedance(inner_m) / ratio * odd * flow;
        flow = ((ratio - bend * bend) * odd + bend * taper * length_m * even) / impedance(inner_m) * pressure +
               (even + bend * odd) / ratio * flow;
        pressure = before;
    }
    return {pressure, flow};
}

void check_bore(const std::vector<BorePoint>& points) {
    if (points.size() < 2 || count(points) > most_bore_points)
        fail("a bore needs from 2 to the limit of ", most_bore_points, " points, each a place and a radius");
    for (Index k = 0; k < count(points); ++k)
        if (!(points[k].radius_m >= 1e-4 && points[k].radius_m <= 2) ||
            !(points[k].x_m >= points[std::max<Index>(k - 1, 0)].x_m))
            fail("point ", k, ": the places must not fall, and a radius must be from 0.0001 to 2 m; are they in mm?");
    if (const double length_m = points.back().x_m - points[0].x_m; !(length_m >= 0.01 && length_m <= 30))
        fail("the bore is ", length_m, " m long, and must be from 0.01 to 30 m; are the places in mm?");
}

struct BorePole {
    Complex s;
    Complex residue;
};

/// Adds the pole that Newton's method finds from `s`, if there is one and it is new. `step` is that of the scan.
void seek_pole(const std::vector<BorePoint>& points, Complex s, double step, std::vector<BorePole>& poles) {
    const auto flow_at = [&](Complex place) { return at_mouthpiece(points, place).second; };
    Complex slope;
    Complex change = step;
    for (int turn = 0; turn < pole_search_turns && std::abs(change) > 1e-9 * step; ++turn) {
        slope = (flow_at(s + 1e-4 * step) - flow_at(s - 1e-4 * step)) / (2e-4 * step);
        change = flow_at(s) / slope;
        s -= change;
    }
    const bool known = std::any_of(poles.rbegin(), poles.rend(),
                                   [&](const BorePole& pole) { return std::abs(s - pole.s) < 0.1 * step; });
    if (!known && std::abs(change) < 1e-3 * step && s.real() < 0 && s.imag() > -s.real())
        poles.push_back({s, 2.0 * at_mouthpiece(points, s).first / slope});
}

/// Adds the poles that hide between two peaks.
void search_gap(const std::vector<BorePoint>& points, Complex low, Complex high, double step,
                std::vector<BorePole>& poles) {
    const double gap = high.imag() - low.imag();
    if (gap <= widest_plain_gap * step)
        return;
    const double most_decay_per_s = most_imaginary_ka * sound_m_per_s / points.back().radius_m;
    const auto tries = static_cast<int>(4 * gap / (steps_between_peaks * step));
    for (int k = 1; k < tries; ++k) {
        const std::size_t before = poles.size();
        seek_pole(points, {1.5 * std::min(low.real(), high.real()), low.imag() + gap * k / tries}, step, poles);
        if (const Complex s = poles.back().s;
            poles.size() > before && (s.imag() < low.imag() || s.imag() > high.imag() || -s.real() > most_decay_per_s))
            poles.pop_back();
    }
}

/// The lowest, by rising frequency.
std::vector<BorePole> find_bore_poles(const std::vector<BorePoint>& points, Index most) {
    const auto height = [&](double angle) {
        const auto [pressure, flow] = at_mouthpiece(points, {0, angle});
        return std::abs(pressure / flow);
    };
    const double step = pi * sound_m_per_s / (points.back().x_m - points[0].x_m) / steps_between_peaks;
    std::vector<BorePole> poles;
    std::optional<Complex> last_peak;
    std::array<double, 3> heights{0, height(step / 2), height(step)};
    for (double angle = step; count(poles) < most && angle < two_pi * highest_bore_hz; angle += step) {
        heights = {heights[1], heights[2], height(angle + step)};
        if (heights[1] <= heights[0] || heights[1] < heights[2])
            continue;
        const std::size_t before = poles.size();
        seek_pole(points, {-0.01 * angle, angle}, step, poles);
        if (poles.size() == before)
            continue;
        const Complex peak = poles.back().s;
        search_gap(points, last_peak.value_or(peak), peak, step, poles);
        last_peak = peak;
    }
    std::sort(poles.begin(), poles.end(), [](const BorePole& a, const BorePole& b) { return a.s.imag() < b.s.imag(); });
    poles.resize(std::clamp<Index>(most, 0, count(poles)));
    return poles;
}

} // namespace

Model make_bore(const std::vector<BorePoint>& points, Index modes) {
    check_bore(points);
    Model model;
    model.kind = BodyKind::bore;
    model.timebase = Timebase::continuous;
    std::vector<Complex> residues;
    for (const auto& [s, residue] : find_bore_poles(points, modes)) {
        model.poles.push_back({s.imag() / two_pi, -s.real()});
        residues.push_back(residue);
    }
    if (residues.empty())
        fail("the bore has no resonance under ", highest_bore_hz, " Hz");
    model.input_gains.setOnes(model.modes(), 1);
    model.output_gains = from_rows(residues, model.modes(), 1);
    return model;
}

} // namespace modal
