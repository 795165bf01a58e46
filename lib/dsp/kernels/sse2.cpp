#include "make_kernel.hpp"
#include "simd.hpp"

namespace modal {

const Kernel sse2_kernel = kernels::make_kernel<kernels::Simd<xsimd::sse2>>("sse2");

} // namespace modal
