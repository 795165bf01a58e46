#if defined(__x86_64__)

#include "make_kernel.hpp"
#include "simd.hpp"

namespace modal {
namespace {

struct Avx512 : kernels::Simd<xsimd::avx512f> {
    static Floats narrow(const Doubles* wide) {
        return _mm512_insertf32x8(_mm512_castps256_ps512(_mm512_cvtpd_ps(wide[0])), _mm512_cvtpd_ps(wide[1]), 1);
    }
    static Doubles widen(const Floats& x, std::ptrdiff_t part) {
        return part == 0 ? _mm512_cvtps_pd(_mm512_castps512_ps256(x)) : _mm512_cvtps_pd(_mm512_extractf32x8_ps(x, 1));
    }
    /// xsimd 8's haddp gives these in the wrong order.
    template <int Count = floats>
    static Floats sums(const Floats* vectors) {
        if constexpr (Count == 1) {
            return vectors[0];
        } else {
            const __m512i even = _mm512_set_epi32(30, 28, 26, 24, 22, 20, 18, 16, 14, 12, 10, 8, 6, 4, 2, 0);
            const __m512i odd = _mm512_set_epi32(31, 29, 27, 25, 23, 21, 19, 17, 15, 13, 11, 9, 7, 5, 3, 1);
            const Floats first = sums<Count / 2>(vectors);
            const Floats second = sums<Count / 2>(vectors + Count / 2);
            return Floats(_mm512_permutex2var_ps(first, even, second)) +
                   Floats(_mm512_permutex2var_ps(first, odd, second));
        }
    }
};

} // namespace

const Kernel avx512_kernel = kernels::make_kernel<Avx512>("avx512");

} // namespace modal

#endif
