#include "make_kernel.hpp"
#include "simd.hpp"

namespace modal {

const Kernel neon_kernel = kernels::make_kernel<kernels::Simd<xsimd::neon64>>("neon");

} // namespace modal
