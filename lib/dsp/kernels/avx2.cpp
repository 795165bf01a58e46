#include "make_kernel.hpp"
#include "simd.hpp"

namespace modal {

const Kernel avx2_kernel = kernels::make_kernel<kernels::Simd<xsimd::fma3<xsimd::avx2>>>("avx2");

} // namespace modal
