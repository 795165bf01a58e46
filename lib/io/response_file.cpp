#include "response_file.hpp"

#include "file.hpp"
#include "formats/table.hpp"

namespace modal {

MeasuredResponse parse_response(std::string_view bytes, const std::vector<std::string>& columns) {
    if (is_sound_file(bytes))
        fail("it is a sound, not a table; load it into an array with [soundfiler], and send 'fit ARRAY'");
    const Table table(decode_text(bytes), columns, "freq re im", most_response_points);
    const Quantity size = table.first_of({Quantity::re, Quantity::db, Quantity::gain}, "re or db");
    const Quantity other =
        size == Quantity::re ? table.first_of({Quantity::im}, "im") : table.first_of({Quantity::phase}, "phase_deg");
    const bool may_be_degrees = table.phase_lacks_unit();
    MeasuredResponse response;
    for (Index row = 0; row < table.rows(); ++row) {
        const double first = table.at(row, size);
        const double second = table.at(row, other);
        const Complex value = size == Quantity::re
                                  ? Complex(first, second)
                                  : (size == Quantity::db ? from_db(first) : first) * std::exp(Complex(0, second));
        if (!is_finite(value) || !std::isfinite(table.at(row, Quantity::freq)))
            fail(table.place(row), ": a number is not finite");
        // In radians, no measurement turns by many circles between one point and the next.
        if (other == Quantity::phase && may_be_degrees && row > 0 &&
            std::abs(second - table.at(row - 1, other)) > 4 * two_pi)
            fail(table.place(row),
                 ": the phase jumps by more than radians would; if it is in degrees, name the column phase_deg");
        response.freq_hz.push_back(table.at(row, Quantity::freq));
        response.values.push_back(value);
    }
    return response;
}

MeasuredResponse read_response(const std::string& path, const std::vector<std::string>& columns) {
    return in_context(path, [&] { return parse_response(read_file(path), columns); });
}

} // namespace modal
