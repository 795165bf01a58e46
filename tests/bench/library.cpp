// The figures that need no Pd. Give it the names of sections, or none for all. It prints Markdown.
#include "design/loops.hpp"
#include "design/mechanics.hpp"
#include "design/real_forms.hpp"
#include "design/shapes.hpp"
#include "dsp/bank.hpp"
#include "dsp/biquad_bank.hpp"
#include "dsp/delay_loop.hpp"

#include <chrono>
#include <iostream>
#include <set>

#if defined(MODAL_HAS_STK)
#include <stk/Twang.h>
#endif

double run_multiply_adds(int rounds);

using namespace modal;

namespace {

constexpr double rate_hz = 48000;

double seconds(const std::function<void()>& work) {
    const auto start = std::chrono::steady_clock::now();
    work();
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

/// The least of several runs, since other work only ever adds time. `block` is given the block's number.
double ns_per_sample(const std::function<void(Index)>& block) {
    Index number = 0;
    const auto run = [&](Index blocks) {
        return seconds([&] {
            for (const Index end = number + blocks; number < end; ++number)
                block(number);
        });
    };
    const auto blocks = static_cast<Index>(0.03 / (run(64) / 64)) + 1;
    double least = infinity;
    for (int trial = 0; trial < 7; ++trial)
        least = std::min(least, run(blocks));
    return 1e9 * least / static_cast<double>(blocks * chunk_samples);
}

template <class... Cells>
void row(const Cells&... cells) {
    const auto text = [](const auto& cell) {
        if constexpr (std::is_floating_point_v<std::decay_t<decltype(cell)>>)
            return cell >= 1000 ? words(std::lround(cell)) : format_number(cell, 3);
        else
            return words(cell);
    };
    std::cout << "|" << words(words(" ", text(cells), " |")...) << std::endl;
}

template <class... Cells>
void header(const Cells&... cells) {
    std::cout << "\n";
    row(cells...);
    row((static_cast<void>(cells), "---")...);
}

Model spread(Index modes) {
    std::vector<TypedMode> list;
    for (const double place : Vector(Vector::LinSpaced(modes, 0, 1)))
        list.push_back({20 * std::pow(900, place), 1 / static_cast<double>(modes), 0.35});
    return typed_model(list);
}

enum class Drive { noise, ringing, vibrato };

/// Feeds `process(in, control, out)` one block. A ringing player is struck now and then, so that it never sleeps.
template <class Process>
double time_player(Drive drive, double centre, double depth, const Process& process) {
    const Eigen::VectorXf noise = Eigen::VectorXf::Random(chunk_samples);
    const Eigen::VectorXf silence = Eigen::VectorXf::Zero(chunk_samples);
    const Eigen::VectorXf control =
        (centre + (drive == Drive::vibrato ? depth : 0) * Eigen::ArrayXd::LinSpaced(8001, 0, two_pi).sin())
            .cast<float>();
    Eigen::VectorXf out(chunk_samples);
    return ns_per_sample([&](Index block) {
        process(drive != Drive::ringing || block % 3000 == 0 ? noise.data() : silence.data(),
                &control(block % 125 * chunk_samples), out.data());
    });
}

double time_bank(const Model& model, Drive drive, const Kernel& kernel = best_kernel(), bool exact = false) {
    Bank bank(1, 1, kernel);
    bank.set_exact(exact);
    bank.set_model(share(model));
    return time_player(drive, 0, 0.5, [&](const float* in, const float* semitones, float* out) {
        bank.process(&in, semitones, &out, chunk_samples);
    });
}

double time_loop(Drive drive, const std::function<void(DelayLoop&)>& set) {
    DelayLoop loop;
    set(loop);
    return time_player(drive, 110, 3, [&](const float* in, const float* freq_hz, float* out) {
        loop.process(in, freq_hz, out, chunk_samples);
    });
}

void kernels() {
    double operations = 0;
    const double elapsed = seconds([&] { operations = run_multiply_adds(100'000'000); });
    std::cout << "\nThe core's peak is " << std::lround(operations / elapsed / 1e9)
              << " x 10^9 float multiply-adds a second.\n";
    header("10^9 mode-samples a second", "64 modes", "1,024", "1,024 ringing", "1,024 with vibrato",
           "1,024 with `exact 1`", "16,384", "262,144");
    for (Index k = 0; const Kernel* kernel = available_kernel(k); ++k) {
        const auto speed = [&](Index modes, Drive drive = Drive::noise, bool exact = false) {
            return static_cast<double>(modes) / time_bank(spread(modes), drive, *kernel, exact);
        };
        row(kernel->name, speed(64), speed(1024), speed(1024, Drive::ringing), speed(1024, Drive::vibrato),
            speed(1024, Drive::noise, true), speed(16384), speed(limits::modes));
    }
    const auto plain = [](Index modes) {
        BiquadBank bank(parallel_sections(spread(modes), rate_hz));
        const Chunk in = Chunk::Random();
        Chunk out;
        return static_cast<double>(modes) /
               ns_per_sample([&](Index) { bank.process(in.data(), out.data(), chunk_samples); });
    };
    row("plain scalar double biquads", plain(64), plain(1024), "", "", "", plain(16384), "");
}

void loops() {
    header("ns a sample at 110 Hz", "Noise in", "Ringing", "Vibrato");
    const auto loop_row = [](const std::string& name, const std::function<void(DelayLoop&)>& set) {
        row(name, time_loop(Drive::noise, set), time_loop(Drive::ringing, set), time_loop(Drive::vibrato, set));
    };
    loop_row("`delayloop~`", [](DelayLoop&) {});
    loop_row("with two T60s", [](DelayLoop& loop) { loop.set_decay({20, 2, 4000}); });
    loop_row("with `stiffness 0.001`", [](DelayLoop& loop) { loop.set_stiffness(1e-3); });
#if defined(MODAL_HAS_STK)
    const auto twang = [](Drive drive) {
        stk::Twang string(20);
        string.setFrequency(110);
        const FlushDenormals flush;
        return time_player(drive, 110, 3, [&](const float* in, const float* freq_hz, float* out) {
            for (Index n = 0; n < chunk_samples; ++n) {
                if (drive == Drive::vibrato)
                    string.setFrequency(freq_hz[n]);
                out[n] = static_cast<float>(string.tick(in[n]));
            }
        });
    };
    row("STK's `Twang`", twang(Drive::noise), twang(Drive::ringing), twang(Drive::vibrato));
#endif
    header("ns a sample", "Loop, ringing", "Bank, ringing", "Loop, noise in", "Bank, noise in");
    for (const auto& [partials, stiffness] :
         std::vector<std::pair<Index, double>>{{40, 0}, {100, 0}, {200, 0}, {400, 0}, {800, 0}, {60, 1e-4}}) {
        const double freq_hz = std::min(110.0, 18000 / static_cast<double>(partials));
        const Model string = make_body({Body::string, freq_hz, partials, DecayTimes{20, 5, 8000}, stiffness});
        const ModelPtr split = share(split_into_loops(string).loops);
        const auto own_pitch = [&](Drive drive) {
            DelayLoop loop;
            loop.set_model(split);
            return time_player(drive, 0, 0, [&](const float* in, const float*, float* out) {
                loop.process(in, nullptr, out, chunk_samples);
            });
        };
        row(words(pole_count(*split), " of ", partials, " partials of ", freq_hz, " Hz",
                  stiffness > 0 ? ", stiff" : ""),
            own_pitch(Drive::ringing), time_bank(string, Drive::ringing), own_pitch(Drive::noise),
            time_bank(string, Drive::noise));
    }
}

void conversions() {
    header("Conversion", "Seconds", "Residual, dB");
    const auto time = [](const char* name, const auto& system) {
        Conversion result;
        const double elapsed = seconds([&] { result = diagonalize(system); });
        row(name, elapsed, std::lround(result.residual_db));
    };
    std::vector<Complex> poles;
    for (int k = 1; k <= 10; ++k)
        poles.insert(poles.end(), {std::polar(0.99, 0.25 * k), std::polar(0.99, -0.25 * k)});
    time("A filter of order 20, as b and a", multiply_out(TransferFunction::from_roots(Domain::z, {-1, 1}, poles, 1)));
    Polynomial comb(1001, 0);
    comb.front() = 1;
    comb.back() = -0.9;
    time("A comb of order 1,000", TransferFunction::from_coefficients(Domain::z, {1}, comb));
    Matrix springs = 2e5 * Matrix::Identity(1000, 1000);
    springs.diagonal(1).setConstant(-1e5);
    springs.diagonal(-1).setConstant(-1e5);
    time("A chain of 1,000 masses", MechanicalSystem{1e-3 * Matrix::Identity(1000, 1000),
                                                     springs,
                                                     {},
                                                     1,
                                                     1e-7,
                                                     Matrix::Identity(1000, 1),
                                                     Matrix::Identity(1, 1000)});
    time("A dense random A of 500 states",
         StateSpace{Domain::z, Matrix::Random(500, 500) / 14, Matrix::Random(500, 2), Matrix::Random(2, 500), {}, {}});
}

} // namespace

int main(int count, char** arguments) {
    const std::set<std::string> wanted(arguments + 1, arguments + count);
    for (const auto& [name, section] :
         {std::pair<std::string, void (*)()>("kernels", kernels), {"loops", loops}, {"conversions", conversions}})
        if (wanted.empty() || wanted.count(name) > 0)
            section();
}
