#include "make_kernel.hpp"
#include "simd.hpp"

namespace modal {
namespace {

struct Avx2 : kernels::Simd<xsimd::fma3<xsimd::avx2>> {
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
