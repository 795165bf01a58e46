#pragma once

#include "../kernel.hpp"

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

} // namespace modal::kernels
