#if defined(__x86_64__)

#include "make_kernel.hpp"
#include "simd.hpp"

namespace modal {
namespace {

struct Sse2 : kernels::Simd<xsimd::sse2> {
    static Floats narrow(const Doubles* wide) { return _mm_movelh_ps(_mm_cvtpd_ps(wide[0]), _mm_cvtpd_ps(wide[1])); }
    static Doubles widen(const Floats& x, std::ptrdiff_t part) {
        return part == 0 ? _mm_cvtps_pd(x) : _mm_cvtps_pd(_mm_movehl_ps(x, x));
    }
};

} // namespace

const Kernel sse2_kernel = kernels::make_kernel<Sse2>("sse2");

} // namespace modal

#endif
