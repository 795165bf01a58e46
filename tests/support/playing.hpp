#pragma once

#include "dsp/bank.hpp"
#include "dsp/delay_loop.hpp"
#include "support.hpp"

namespace modal::test {

/// What the bank makes of `in`, samples x inputs, in blocks.
inline Matrix play(Bank& bank, const Matrix& in, Index block = 64, const Vector& semitones = {}) {
    Matrix out(in.rows(), bank.outputs());
    std::array<const double*, limits::ports> from{};
    std::array<double*, limits::ports> to{};
    for (Index start = 0; start < in.rows(); start += block) {
        for (Index i = 0; i < in.cols(); ++i)
            from[i] = &in(start, i);
        for (Index o = 0; o < out.cols(); ++o)
            to[o] = &out(start, o);
        bank.process(from.data(), semitones.size() > 0 ? &semitones(start) : nullptr, to.data(),
                     std::min(block, in.rows() - start));
    }
    return out;
}

inline Vector play(DelayLoop& loop, const Vector& in, const Vector& freq_hz = {}, Index block = 64) {
    Vector out(in.size());
    for (Index start = 0; start < in.size(); start += block)
        loop.process(&in(start), freq_hz.size() > 0 ? &freq_hz(start) : nullptr, &out(start),
                     std::min(block, in.size() - start));
    return out;
}

inline Matrix ring(Bank& bank, Index samples) {
    return play(bank, Matrix::Zero(samples, bank.inputs()));
}

/// What a new bank answers to `in`.
inline Matrix play(const Model& model, const Matrix& in, double rate_hz = 48000) {
    Bank bank(model.inputs(), model.outputs());
    bank.prepare(rate_hz);
    bank.set_model(share(model));
    return play(bank, in);
}

/// The bank's first output around a change that is made while it rings.
inline Vector across(Bank& bank, const std::function<void()>& change) {
    Vector sound(4096);
    sound.head(1024) = ring(bank, 1024).col(0);
    change();
    sound.tail(3072) = ring(bank, 3072).col(0);
    return sound;
}

inline std::vector<const Kernel*> all_kernels() {
    std::vector<const Kernel*> kernels;
    while (const Kernel* kernel = available_kernel(count(kernels)))
        kernels.push_back(kernel);
    return kernels;
}

} // namespace modal::test
