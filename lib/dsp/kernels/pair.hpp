#pragma once

#include "../kernel.hpp"

#include <array>

namespace modal::kernels {

using Index = std::ptrdiff_t;

inline constexpr double half_turn = 3.14159265358979323846;

/// A vector of complex numbers. The build lets the compiler fuse its products and sums.
template <class V>
struct Pair {
    V re;
    V im;

    Pair operator*(const Pair& b) const { return {re * b.re - im * b.im, re * b.im + im * b.re}; }
    /// this += a * b
    void add(const Pair& a, const Pair& b) {
        re = re + a.re * b.re - a.im * b.im;
        im = im + a.re * b.im + a.im * b.re;
    }
};

template <class S, class T>
auto load_pair(const T* re, Index stride) {
    return Pair<decltype(S::load(re))>{S::load(re), S::load(re + stride)};
}

template <class S, class T, class V>
void store_pair(T* re, Index stride, const Pair<V>& value) {
    S::store(re, value.re);
    S::store(re + stride, value.im);
}

/// As many complex doubles as a vector has floats.
template <class S>
struct Wide {
    static constexpr Index parts = S::floats / S::doubles;
    std::array<Pair<typename S::Doubles>, parts> part;

    static Wide load(const double* re, Index stride) {
        Wide wide;
        for (Index v = 0; v < parts; ++v)
            wide.part[v] = load_pair<S>(re + v * S::doubles, stride);
        return wide;
    }
    void store(double* re, Index stride) const {
        for (Index v = 0; v < parts; ++v)
            store_pair<S>(re + v * S::doubles, stride, part[v]);
    }
    static Wide widen(const Pair<typename S::Floats>& narrow) {
        Wide wide;
        for (Index v = 0; v < parts; ++v)
            wide.part[v] = {S::widen(narrow.re, v), S::widen(narrow.im, v)};
        return wide;
    }
    Pair<typename S::Floats> narrow() const {
        const std::array re{part[0].re, part[parts - 1].re};
        const std::array im{part[0].im, part[parts - 1].im};
        return {S::narrow(re.data()), S::narrow(im.data())};
    }
    Wide operator*(const Wide& b) const {
        Wide product;
        for (Index v = 0; v < parts; ++v)
            product.part[v] = part[v] * b.part[v];
        return product;
    }
    void add(const Wide& a) {
        for (Index v = 0; v < parts; ++v)
            part[v] = {part[v].re + a.part[v].re, part[v].im + a.part[v].im};
    }
    void add(const Wide& a, const Wide& b) {
        for (Index v = 0; v < parts; ++v)
            part[v].add(a.part[v], b.part[v]);
    }
};

} // namespace modal::kernels
