#include "response_file.hpp"

#include "file.hpp"
#include "formats/responses.hpp"
#include "formats/uff.hpp"
#include "sound_file.hpp"

namespace modal {
namespace {

MeasuredResponse response_in(Measurement measurement) {
    if (measurement.rate_hz > 0)
        fail("it is a signal in time, and no frequency response");
    return std::move(measurement.response);
}

} // namespace

Measurement parse_measurement(std::string_view bytes, const std::vector<std::string>& columns,
                              const std::string& ending) {
    if (is_sound_file(bytes)) {
        Notes notes;
        Recording sound = parse_sound(bytes, &notes);
        return {{}, std::move(sound.samples), sound.rate_hz, notes};
    }
    if (is_uff(bytes))
        return parse_uff_function(bytes, columns);
    const std::string text = decode_text(bytes);
    if (is_touchstone(text, ending))
        return parse_touchstone(text, columns);
    if (is_ltspice(text))
        return parse_ltspice(text, columns);
    return is_rew_impulse(text) ? parse_rew_impulse(text) : parse_response_table(text, columns, ending);
}

Measurement read_measurement(const std::string& path, const std::vector<std::string>& columns) {
    return in_context(path, [&] { return parse_measurement(read_file(path), columns, ending_of(path)); });
}

MeasuredResponse parse_response(std::string_view bytes, const std::vector<std::string>& columns) {
    return response_in(parse_measurement(bytes, columns));
}

MeasuredResponse read_response(const std::string& path, const std::vector<std::string>& columns) {
    Measurement measurement = read_measurement(path, columns);
    return in_context(path, [&] { return response_in(std::move(measurement)); });
}

} // namespace modal
