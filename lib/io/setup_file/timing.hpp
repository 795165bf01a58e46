#pragma once

#include "../setup_file.hpp"
#include "../variables.hpp"

namespace modal {

/// From `rate`, `Ts`, `dt` or `fs`.
inline void read_timing(const Variables& variables, Timing& timing) {
    std::optional<Domain> domain;
    std::optional<double> rate_hz = variables.scalar("fs");
    for (const std::string name : {"dt", "Ts", "rate"})
        if (const std::optional<double> value = variables.scalar(name)) {
            domain = *value == 0 ? Domain::s : Domain::z;
            if (*value != 0 && *value != -1) // MATLAB's -1 is discrete, at no particular rate
                rate_hz = name == "rate" ? *value : 1 / *value;
        }
    timing.set_from_file(domain, rate_hz);
}

} // namespace modal
