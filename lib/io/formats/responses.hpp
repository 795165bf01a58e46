// The formats of measurements. They take decoded text, and throw on any fault.
#pragma once

#include "../response_file.hpp"
#include "../text.hpp"

namespace modal {

/// Each response of Touchstone is a parameter such as S21, and of LTspice a trace such as V(out). `columns` may name
/// one.
bool is_touchstone(std::string_view text, const std::string& ending);
Measurement parse_touchstone(std::string_view text, const std::vector<std::string>& columns);
bool is_ltspice(std::string_view text);
Measurement parse_ltspice(std::string_view text, const std::vector<std::string>& columns);

bool is_rew_impulse(std::string_view text);
Measurement parse_rew_impulse(std::string_view text);

Measurement parse_response_table(std::string_view text, const std::vector<std::string>& columns,
                                 const std::string& ending);

/// Throws if it is not finite, or one too many.
inline void add_point(MeasuredResponse& response, double freq_hz, Complex value) {
    if (!std::isfinite(freq_hz) || !is_finite(value))
        fail("a number is not finite");
    if (count(response.values) == most_response_points)
        fail("there are more points than the limit of ", most_response_points);
    response.freq_hz.push_back(freq_hz);
    response.values.push_back(value);
}

inline Complex from_degrees(double magnitude, double degrees) {
    return magnitude * std::exp(Complex(0, degrees * pi / 180));
}

} // namespace modal
