#include "responses.hpp"
#include "table.hpp"

namespace modal {

Measurement parse_response_table(std::string_view text, const std::vector<std::string>& columns,
                                 const std::string& ending) {
    std::vector<std::string> usual;
    if (ending == ".frd" || ending == ".zma")
        usual = {"freq", ending == ".frd" ? "db" : "mag", "phase_deg"};
    const Table table(text, Rows::response, columns, most_response_points, usual);
    const Quantity size = table.first_of({Quantity::re, Quantity::db, Quantity::gain}, "re, db or mag");
    if (size == Quantity::re && !table.is_complex(size))
        table.first_of({Quantity::im}, "im");
    const bool may_be_degrees = size != Quantity::re && table.phase_lacks_unit() && usual.empty();
    const double phase_unit = table.phase_lacks_unit() && !usual.empty() && columns.empty() ? pi / 180 : 1;
    Measurement measurement;
    bool turns = false;
    for (Index row = 0; row < table.rows(); ++row)
        in_context(table.place(row), [&] {
            const double phase = phase_unit * table.at(row, Quantity::phase);
            const Complex value = size == Quantity::re
                                      ? table.complex_at(row, size) + Complex(0, table.at(row, Quantity::im))
                                      : (size == Quantity::db ? from_db(table.at(row, size)) : table.at(row, size)) *
                                            std::exp(Complex(0, phase));
            add_point(measurement.response, table.at(row, Quantity::freq), value);
            // In radians, no measurement turns by many circles between one point and the next.
            if (may_be_degrees && row > 0 && std::abs(phase - table.at(row - 1, Quantity::phase)) > 4 * two_pi)
                fail("the phase jumps by more than radians would; if it is in degrees, name the column phase_deg");
            turns = turns || phase != 0;
        });
    // REW and others fill the column with 0 where they have measured none.
    measurement.response.has_phase = size == Quantity::re || turns;
    if (!measurement.response.has_phase)
        add_note(&measurement.notes, "it has no phase, and gets the minimum phase", table.unclear());
    return measurement;
}

} // namespace modal
