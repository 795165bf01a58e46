#pragma once

#include <xsimd/xsimd.hpp>

namespace modal::kernels {

/// What the kernels need of an instruction set. Every function of theirs is a template on this, so that the linker
/// can never hand one instruction set's code to another. Each set adds narrow() and widen(), between a vector of floats
/// and two of doubles, which xsimd 8 lacks.
template <class Arch>
struct Simd {
    using Doubles = xsimd::batch<double, Arch>;
    using Floats = xsimd::batch<float, Arch>;
    static constexpr std::ptrdiff_t doubles = Doubles::size;
    static constexpr std::ptrdiff_t floats = Floats::size;

    template <class T>
    static auto load(const T* from) {
        return xsimd::batch<T, Arch>::load_unaligned(from);
    }
    template <class T>
    static void store(T* to, const xsimd::batch<T, Arch>& value) {
        value.store_unaligned(to);
    }
    template <class V>
    static V exp(const V& x) {
        return xsimd::exp(x);
    }
    template <class V>
    static V min(const V& a, const V& b) {
        return xsimd::min(a, b);
    }
    template <class V>
    static auto sincos(const V& x) {
        return xsimd::sincos(x);
    }
    /// The sum of each of as many vectors as one has lanes
    template <class V>
    static V sums(const V* vectors) {
        return xsimd::haddp(vectors);
    }
    static double sum(const Doubles& x) {
#if XSIMD_VERSION_MAJOR >= 9
        return xsimd::reduce_add(x);
#else
        return xsimd::hadd(x);
#endif
    }
};

} // namespace modal::kernels
