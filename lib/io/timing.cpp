#include "setup.hpp"

namespace modal {

void Timing::set_rate_hz(double rate_hz) {
    require_rate(rate_hz);
    rate_hz_ = rate_hz;
    file_rate_hz_.reset();
}

void Timing::read(const Variables& variables) {
    std::optional<Domain> domain;
    std::optional<double> rate_hz = variables.scalar("fs");
    for (const std::string name : {"dt", "Ts", "rate"})
        if (const std::optional<double> value = variables.scalar(name)) {
            domain = *value == 0 ? Domain::s : Domain::z;
            if (*value != 0 && *value != -1) // MATLAB's -1 is discrete, at no particular rate
                rate_hz = name == "rate" ? *value : 1 / *value;
        }
    if (rate_hz)
        require_rate(*rate_hz);
    file_domain_ = domain;
    file_rate_hz_ = rate_hz;
}

ConversionOptions Timing::options(double host_rate_hz, bool typed) const {
    return {method_, file_rate_hz_.value_or(rate_hz_.value_or(host_rate_hz)), typed ? typed_rounding : double_rounding};
}

std::string Timing::describe() const {
    const double rate_hz = options(0, false).rate_hz;
    const char* const method = method_ == Method::impulse ? "impulse" : method_ == Method::zoh ? "zoh" : "bilinear";
    return words("domain ", domain() == Domain::z ? "z" : "s", ", method ", method, ", rate ",
                 rate_hz > 0 ? words(rate_hz) : "of the host");
}

} // namespace modal
