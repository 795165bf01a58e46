// REW's export of an impulse response as text: lines of "value // what it is", "* Data start", and a sample on each
// line.
#include "responses.hpp"

namespace modal {

bool is_rew_impulse(std::string_view text) {
    return contains_text(lower_case(text.substr(0, 1000)), "impulse response data saved by rew");
}

Measurement parse_rew_impulse(std::string_view text) {
    Measurement measurement;
    std::vector<double> samples;
    double length = 0;
    for (const Line& line : split_lines(text)) {
        const std::size_t remark = line.text.find("//");
        if (starts_with(trim(line.text), "*") || (measurement.rate_hz == 0 && remark == std::string_view::npos))
            continue;
        const double value = finite_number(trim(line.text.substr(0, remark)), line);
        if (remark == std::string_view::npos)
            samples.push_back(value);
        else if (contains_text(lower_case(line.text), "sample interval"))
            measurement.rate_hz = 1 / value;
        else if (contains_text(lower_case(line.text), "response length"))
            length = value;
    }
    if (samples.empty() || static_cast<double>(samples.size()) < length)
        fail("the impulse response is cut off, or lacks its sample interval");
    require_rate(measurement.rate_hz);
    measurement.recording = from_rows(samples, count(samples), 1);
    return measurement;
}

} // namespace modal
