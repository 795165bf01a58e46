#include "modes.hpp"
#include "table.hpp"

namespace modal {
namespace {

double decay_per_s(Quantity kind, double value, double freq_hz) {
    switch (kind) {
    case Quantity::t60:
        return decay_from_t60(value);
    case Quantity::bandwidth:
        return pi * value;
    case Quantity::q:
        if (!(value > 0))
            fail("a Q must be above 0");
        return pi * freq_hz / value;
    case Quantity::damping_ratio:
        return two_pi * freq_hz * value;
    default:
        return value;
    }
}

bool is_harminv(const Table& table) {
    const auto& header = table.header();
    return table.has(Quantity::phase) &&
           std::any_of(header.begin(), header.end(),
                       [](const std::string& name) { return lower_case(name) == "decay constant"; }) &&
           std::any_of(header.begin(), header.end(),
                       [](const std::string& name) { return lower_case(name) == "error"; });
}

/// harminv's rows are gain e^(-i (2 pi freq t - phase) - rate t), and a real sound has each at both signs of frequency.
std::vector<TypedMode> from_harminv(std::vector<TypedMode> rows) {
    std::stable_sort(rows.begin(), rows.end(),
                     [](const auto& a, const auto& b) { return std::abs(a.freq_hz) < std::abs(b.freq_hz); });
    const auto pole = [](const TypedMode& row) { return Pole{std::abs(row.freq_hz), row.decay_per_s}; };
    const auto residue = [](const TypedMode& row) {
        return row.gain * std::polar(1.0, row.freq_hz < 0 ? row.phase_rad : -row.phase_rad);
    };
    std::vector<TypedMode> modes;
    for (std::size_t k = 0; k < rows.size(); ++k) {
        const TypedMode& row = rows[k];
        const bool paired = k + 1 < rows.size() && row.freq_hz * rows[k + 1].freq_hz < 0 &&
                            std::abs(pole(row).s() - pole(rows[k + 1]).s()) <= 0.01 * row.decay_per_s;
        modes.push_back(TypedMode::from_residue(pole(row), residue(row) + (paired ? residue(rows[++k]) : 0)));
    }
    return modes;
}

/// The sign that the imaginary part of a decaying mode's frequency has. Programs differ, so the damped majority tells.
double decaying_sign(const Table& table) {
    double sum = 0;
    for (Index row = 0; row < table.rows(); ++row)
        sum += table.complex_at(row, Quantity::freq).imag();
    return sum < 0 ? -1 : 1;
}

} // namespace

Model parse_mode_table(std::string_view text, const std::vector<std::string>& columns, Notes* notes) {
    const Table table(text, Rows::modes, columns, limits::modes);
    const Quantity level = table.has(Quantity::db) && !table.has(Quantity::gain) ? Quantity::db : Quantity::gain;
    const Quantity decay =
        table.is_complex(Quantity::freq)
            ? Quantity::freq
            : table.first_of({Quantity::t60, Quantity::rate, Quantity::bandwidth, Quantity::q, Quantity::damping_ratio},
                             "t60_s, t60_ms, rate, bandwidth, q or zeta (the damping ratio)");
    const double sign = decaying_sign(table);
    const bool harminv = is_harminv(table);
    const double most_phase_rad = table.phase_lacks_unit() ? 4 * two_pi : infinity;
    std::vector<TypedMode> modes;
    for (Index row = 0; row < table.rows(); ++row)
        in_context(table.place(row), [&] {
            const Complex freq_hz = table.complex_at(row, Quantity::freq);
            // A rigid body's frequency is rounding noise, of either sign.
            const bool at_rest = std::abs(freq_hz) < 0.1 && sign * freq_hz.imag() < 0;
            const double rate = decay != Quantity::freq ? decay_per_s(decay, table.at(row, decay), freq_hz.real())
                                : at_rest               ? 0
                                                        : two_pi * sign * freq_hz.imag() + 0.0;
            TypedMode mode{harminv ? std::abs(freq_hz.real()) : freq_hz.real(),
                           level == Quantity::db ? from_db(table.at(row, level)) : table.at(row, level), rate,
                           table.at(row, Quantity::phase)};
            validate(mode);
            if (std::abs(mode.phase_rad) > most_phase_rad)
                fail("the phase ", mode.phase_rad, " looks like degrees; name the column phase_deg or phase_rad");
            mode.freq_hz = freq_hz.real();
            modes.push_back(mode);
        });
    if (!table.has(level))
        share_gain(modes, "no column is named gain or db" + table.unclear(), notes);
    return typed_model(harminv ? from_harminv(modes) : modes);
}

std::string mode_table_text(const Model& model, double rate_hz) {
    std::string text = "freq,gain,t60_s,phase\n";
    const std::vector<TypedMode> modes = list_modes(model, rate_hz);
    if (modes.empty())
        fail("the model has no plain modes for a table; write it as .json");
    for (const TypedMode& mode : modes)
        text += words(format_number(mode.freq_hz), ",", format_number(mode.gain), ",", format_number(mode.t60_s()), ",",
                      format_number(mode.phase_rad), "\n");
    return text;
}

} // namespace modal
