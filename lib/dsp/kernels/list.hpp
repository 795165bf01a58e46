#pragma once

#include "../kernel.hpp"

namespace modal {

extern const Kernel avx512_kernel;
extern const Kernel avx2_kernel;
extern const Kernel sse2_kernel;
extern const Kernel neon_kernel;
extern const Kernel scalar_kernel;

} // namespace modal
