#include "eigenfrequencies.hpp"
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

std::optional<Quantity> decay_column(const Table& table) {
    const std::initializer_list<Quantity> decays{Quantity::t60, Quantity::rate, Quantity::bandwidth, Quantity::q,
                                                 Quantity::damping_ratio};
    if (table.has_only_frequencies() ||
        (table.is_complex(Quantity::freq) &&
         std::none_of(decays.begin(), decays.end(), [&](Quantity kind) { return table.has(kind); })))
        return std::nullopt;
    return table.first_of(decays, "t60_s, t60_ms, rate, bandwidth, q or zeta (the damping ratio)");
}

} // namespace

Model parse_mode_table(std::string_view text, const std::vector<std::string>& columns, Notes* notes) {
    const Table table(text, Rows::modes, columns, limits::modes);
    const Quantity level = table.has(Quantity::db) && !table.has(Quantity::gain) ? Quantity::db : Quantity::gain;
    const std::optional<Quantity> decay = decay_column(table);
    const bool complex = table.is_complex(Quantity::freq);
    const bool from_solver = !table.has(level) && (!decay || complex || table.has_eigenfrequencies());
    const bool harminv = is_harminv(table);
    const double most_phase_rad = table.phase_lacks_unit() ? 4 * two_pi : infinity;
    const std::vector<Complex>& freqs_hz = table.column(Quantity::freq);
    std::vector<TypedMode> modes;
    for (const ListedMode& listed : from_solver ? vibrating_modes(freqs_hz, notes) : listed_modes(freqs_hz))
        in_context(table.place(listed.row), [&] {
            const Index row = listed.row;
            const double rate =
                decay && !complex ? decay_per_s(*decay, table.at(row, *decay), listed.freq_hz) : listed.decay_per_s;
            TypedMode mode{harminv ? std::abs(listed.freq_hz) : listed.freq_hz,
                           level == Quantity::db ? from_db(table.at(row, level)) : table.at(row, level), rate,
                           table.at(row, Quantity::phase)};
            validate(mode);
            if (std::abs(mode.phase_rad) > most_phase_rad)
                fail("the phase ", mode.phase_rad, " looks like degrees; name the column phase_deg or phase_rad");
            mode.freq_hz = listed.freq_hz;
            modes.push_back(mode);
        });
    if (from_solver && !decay)
        assume_decay(modes, notes);
    if (from_solver)
        note_undamped(modes, notes);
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
