// The response of parallel second-order sections at one frequency.
#pragma once

#include "pair.hpp"

namespace modal::kernels {

template <class S>
void sum_sections(const Sections& sections, double cosine, double sine, double* sum) noexcept {
    const auto add = [&](const auto& at, auto& real, auto& imag) {
        const auto re = at(sections.one_plus_a2) * cosine + at(sections.a1);
        const auto im = at(sections.one_minus_a2) * sine;
        const auto scale = 1.0 / (re * re + im * im + 1e-36);
        const auto top_re = at(sections.b0) * cosine + at(sections.b1);
        const auto top_im = at(sections.b0) * sine;
        real += (top_re * re + top_im * im) * scale;
        imag += (top_im * re - top_re * im) * scale;
    };
    typename S::Doubles real(0.0);
    typename S::Doubles imag(0.0);
    Index k = 0;
    for (; k + S::doubles <= sections.count; k += S::doubles)
        add([k](const double* column) { return S::load(column + k); }, real, imag);
    sum[0] = S::sum(real);
    sum[1] = S::sum(imag);
    for (; k < sections.count; ++k)
        add([k](const double* column) { return column[k]; }, sum[0], sum[1]);
}

} // namespace modal::kernels
