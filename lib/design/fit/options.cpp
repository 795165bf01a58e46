#include "../fit.hpp"

namespace modal {

void validate(const FitOptions& options) {
    if (options.most_modes < 1 || options.most_modes > limits::fit_modes)
        fail("the count must be from 1 to the limit of ", limits::fit_modes,
             " modes; for more, first send 'method dense'");
    if (options.most_dense_modes < 1 || options.most_dense_modes > limits::modes)
        fail("the count must be from 1 to the limit of ", limits::modes, " modes");
    if (!(options.low_hz >= 0 && options.low_hz < options.high_hz))
        fail("the range must go from 0 Hz or more to a higher frequency");
    if (options.start_s && !(*options.start_s >= 0))
        fail("the start must not be negative");
    if (options.length_s && !(*options.length_s > 0 && *options.length_s <= limits::fit_s))
        fail("the length must be above 0 and within the limit of ", limits::fit_s, " s");
    if (!(options.attack_s >= 0 && options.attack_s <= 1))
        fail("the attack must be from 0 to the limit of 1000 ms");
    if (options.hit.value_or(0) < 0)
        fail("the hits are counted from 0");
    if (options.pitch_hz && !(*options.pitch_hz > 0 && *options.pitch_hz < limits::highest_rate_hz))
        fail("the pitch must be a frequency above 0 Hz, or auto");
    require_ports(options.inputs, 1);
    if (options.poles_of && pole_count(*options.poles_of) > limits::fit_modes)
        fail("the model has ", pole_count(*options.poles_of), " modes; the limit for a fit is ", limits::fit_modes);
    if (options.poles_of && !options.poles_of->blocks.empty())
        fail("the model has coupled blocks, whose poles have no gains of their own");
}

void require_fit_length(Index samples, double rate_hz, const FitOptions& options) {
    require_rate(rate_hz);
    const double length_s = static_cast<double>(samples) / rate_hz - options.start_s.value_or(0);
    if (!options.length_s && length_s > limits::fit_s)
        fail("the sound lasts ", length_s, " s; the limit is ", limits::fit_s,
             " s. Choose a part with 'start' and 'length'");
}

} // namespace modal
