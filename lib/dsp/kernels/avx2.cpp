#if defined(__x86_64__)

#include "make_kernel.hpp"
#include "simd.hpp"

namespace modal {
namespace {

struct Avx2 : kernels::Simd<xsimd::fma3<xsimd::avx2>> {
    /// xsimd's uses horizontal additions, which take several times as long.
    static Floats sums(const Floats* v) {
        const auto two = [](__m256 a, __m256 b) {
            return _mm256_add_ps(_mm256_blend_ps(a, b, 0xAA), _mm256_permute_ps(_mm256_blend_ps(b, a, 0xAA), 0xB1));
        };
        const auto four = [](__m256 a, __m256 b) {
            return _mm256_add_ps(_mm256_blend_ps(a, b, 0xCC), _mm256_shuffle_ps(a, b, 0x4E));
        };
        const __m256 low = four(two(v[0], v[1]), two(v[2], v[3]));
        const __m256 high = four(two(v[4], v[5]), two(v[6], v[7]));
        return _mm256_add_ps(_mm256_blend_ps(low, high, 0xF0), _mm256_permute2f128_ps(low, high, 0x21));
    }
    using Simd::sums;
    static Floats narrow(const Doubles* wide) {
        return _mm256_set_m128(_mm256_cvtpd_ps(wide[1]), _mm256_cvtpd_ps(wide[0]));
    }
    static Doubles widen(const Floats& x, std::ptrdiff_t part) {
        return part == 0 ? _mm256_cvtps_pd(_mm256_castps256_ps128(x)) : _mm256_cvtps_pd(_mm256_extractf128_ps(x, 1));
    }
};

} // namespace

const Kernel avx2_kernel = kernels::make_kernel<Avx2>("avx2");

} // namespace modal

#endif
