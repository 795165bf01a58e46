#if defined(__aarch64__)

#include "make_kernel.hpp"
#include "simd.hpp"

namespace modal {
namespace {

struct Neon : kernels::Simd<xsimd::neon64> {
    static Floats narrow(const Doubles* wide) { return vcvt_high_f32_f64(vcvt_f32_f64(wide[0]), wide[1]); }
    static Doubles widen(const Floats& x, std::ptrdiff_t part) {
        return part == 0 ? vcvt_f64_f32(vget_low_f32(x)) : vcvt_high_f64_f32(x);
    }
};

} // namespace

const Kernel neon_kernel = kernels::make_kernel<Neon>("neon");

} // namespace modal

#endif
