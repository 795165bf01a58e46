#include "../setup.hpp"

namespace modal {

void Timing::set_rate_hz(double rate_hz) {
    require_rate(rate_hz);
    rate_hz_ = rate_hz;
    file_rate_hz_.reset();
}

void Timing::set_from_file(std::optional<Domain> domain, std::optional<double> rate_hz) {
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
