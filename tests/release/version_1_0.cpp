// A program written against the names that version 1.0 offered. It must build against every later release's installed
// headers, and pass. Add to it only what also builds against that version, and change nothing.
#include <modal/design/fit.hpp>
#include <modal/design/loops.hpp>
#include <modal/design/mechanics.hpp>
#include <modal/design/real_forms.hpp>
#include <modal/design/shapes.hpp>
#include <modal/design/state_space.hpp>
#include <modal/design/transfer_function.hpp>
#include <modal/dsp/bank.hpp>
#include <modal/dsp/biquad_bank.hpp>
#include <modal/dsp/delay_loop.hpp>
#include <modal/dsp/render.hpp>
#include <modal/io/model_file.hpp>
#include <modal/io/response_file.hpp>
#include <modal/io/variables.hpp>
#include <modal/model/model.hpp>
#include <modal/model/response.hpp>
#include <modal/model/sampling.hpp>
#include <modal/model/transforms.hpp>
#include <modal/model/typed.hpp>

#include <iostream>

// What those headers bring with them.
namespace names {
using modal::chunk_samples, modal::Kernel, modal::available_kernel, modal::best_kernel;
using modal::Complex, modal::Index, modal::pi, modal::two_pi, modal::infinity, modal::epsilon, modal::ln_1000,
    modal::count, modal::is_finite, modal::times, modal::exp_minus_one, modal::median, modal::from_db, modal::to_db;
using modal::Domain, modal::Method, modal::typed_rounding, modal::double_rounding, modal::ConversionOptions,
    modal::Expansion, modal::Conversion, modal::to_model, modal::convert;
using modal::Error, modal::format_number, modal::words, modal::fail, modal::in_context, modal::Cancelled,
    modal::Progress, modal::ProgressState, modal::BesselTable, modal::Biquad, modal::BiquadState,
    modal::ParallelSections;
using modal::lowest_loop_hz, modal::highest_loop_pitch, modal::LoopSpec, modal::LoopFilter, modal::design_loop,
    modal::design_dispersion, modal::design_loss, modal::require_passive;
using modal::Matrix, modal::Vector, modal::ComplexMatrix, modal::ComplexVector, modal::largest, modal::from_rows,
    modal::resolvent, modal::Exponentials, modal::exponentials, modal::logarithm;
using modal::Player;
using modal::Ports;
using modal::Position, modal::default_y, modal::ShapeKind, modal::is_round, modal::ShapeSamples, modal::Shape,
    modal::Side, modal::ShapeReader;
using modal::limits::modes, modal::limits::file_bytes;
} // namespace names

using namespace modal;

namespace {

int failures = 0;

void expect(const char* what, double value, double truth, double tolerance = 1e-6) {
    if (!(std::abs(value - truth) <= tolerance)) {
        std::cout << what << " is " << value << ", not " << truth << '\n';
        ++failures;
    }
}

const Model sine = typed_model({{1000, 0.5, decay_from_t60(1)}});

double sine_at(double sample) {
    return 0.5 * std::pow(1000, -sample / 48000) * std::sin(two_pi * sample / 48);
}

void models() {
    expect("impulse_response", impulse_response(sine, 48000, 13)(12), sine_at(12));
    expect("at_rate", at_rate(sine, 44100).rate_hz, 44100);
    expect("transpose", list_modes(transpose(sine, 12), 48000).at(0).freq_hz, 2000);
    expect("merge", static_cast<double>(pole_count(merge(sine, sine, 48000))), 2);
    expect("cancellation", cancellation(sine).at_highest_peak, 1, 0.01);
    expect("is_rigid", is_rigid(sine) ? 1 : 0, 0);
}

void designs() {
    const auto filter = TransferFunction::from_coefficients(Domain::z, {1}, {1, -0.5});
    expect("partial_fractions", partial_fractions(filter).terms.at(0).pole.real(), 0.5);
    expect("frequency_response", frequency_response(diagonalize(to_state_space(filter)).model, 0)(0).real(), 2);
    const Matrix one = Matrix::Ones(1, 1);
    expect("a mass", diagonalize(MechanicalSystem{one, 1e6 * one, {}, 0, 0, one, one}).model.poles.at(0).freq_hz,
           1000 / two_pi);
    const Model string = make_body({Body::string, 100, 20, {}});
    expect("make_body", string.poles.at(2).freq_hz, 300);
    expect("split_into_loops", split_into_loops(string).loops.loops.at(0).freq_hz, 100, 0.01);
    expect("fit_recording", fit_recording(impulse_response(sine, 48000, 9600), 48000).model.poles.at(0).freq_hz, 1000,
           0.01);
}

void players() {
    std::vector<double> signal(chunk_samples, 0);
    double* const channel = signal.data();
    Bank bank(1, 1, best_kernel());
    bank.set_model(share(sine));
    bank.set_position(Side::input, std::nullopt, {0.5, default_y});
    bank.strike(1, 0, 2);
    bank.process(&channel, nullptr, &channel, chunk_samples);
    expect("Bank", signal[14], sine_at(12));
    expect("normalize", strike_peak(share(normalize(bank.model(), 0.25, 48000)), 48000), 0.25);

    const Vector impulse = Vector::Unit(chunk_samples, 0);
    BiquadBank(parallel_sections(sine, 48000)).process(impulse.data(), channel, chunk_samples);
    expect("BiquadBank", signal[12], sine_at(12));
    DelayLoop loop;
    loop.set_decay({2, 1, 4000});
    loop.process(impulse.data(), nullptr, channel, chunk_samples);
    expect("DelayLoop", loop.sounding() ? 1 : 0, 1);
}

void files() {
    expect("parse_native", parse_native(native_text(sine)).poles.at(0).freq_hz, 1000);
    expect("parse_model", parse_model("freq,gain,t60_s\n440,1,2\n").poles.at(0).t60_s(), 2);
    expect("parse_matrix", parse_matrix("1,2\n3,4\n", "A")(1, 0), 3);
    expect("parse_response", parse_response("freq,re,im\n1,2,3\n4,5,6\n").values.at(1).imag(), 6);
    Variables variables({"x"});
    parse_variables(R"({"x": 7})", variables);
    expect("Variables", variables.scalar("x").value_or(0), 7);
    try {
        read_model("no such file");
        expect("a missing file", 0, 1);
    } catch (const Error& error) {
        expect("its error", std::string(error.what()).find("no such file") == 0 ? 1 : 0, 1);
    }
}

} // namespace

int main() {
    models();
    designs();
    players();
    files();
    return failures;
}
