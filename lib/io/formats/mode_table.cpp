#include "../../model/typed.hpp"
#include "../model_file.hpp"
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

} // namespace

Model parse_mode_table(std::string_view text, const std::vector<std::string>& columns) {
    const Table table(text, columns, "freq gain t60_s", limits::modes);
    const Quantity level = table.first_of({Quantity::gain, Quantity::db}, "gain or db");
    const Quantity decay =
        table.first_of({Quantity::t60, Quantity::rate, Quantity::bandwidth, Quantity::q, Quantity::damping_ratio},
                       "t60_s, t60_ms, rate, bandwidth, q or zeta (the damping ratio)");
    const double most_phase_rad = table.phase_lacks_unit() ? 4 * two_pi : infinity;
    std::vector<TypedMode> modes;
    for (Index row = 0; row < table.rows(); ++row)
        in_context(table.place(row), [&] {
            const double freq_hz = table.at(row, Quantity::freq);
            modes.push_back({freq_hz, level == Quantity::db ? from_db(table.at(row, level)) : table.at(row, level),
                             decay_per_s(decay, table.at(row, decay), freq_hz), table.at(row, Quantity::phase)});
            validate(modes.back());
            if (std::abs(modes.back().phase_rad) > most_phase_rad)
                fail("the phase ", modes.back().phase_rad,
                     " looks like degrees; name the column phase_deg or phase_rad");
        });
    return typed_model(modes);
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
