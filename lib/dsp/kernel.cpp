#include "kernel.hpp"

#include "kernels/list.hpp"

#include <array>
#include <cstdlib>
#include <cstring>

namespace modal {

const Kernel* available_kernel(std::ptrdiff_t index) noexcept {
    // The compiler's test also asks whether the system saves the wide registers, which xsimd 8's does not.
    const std::array kernels {
#if defined(MODAL_X86)
        __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") ? &avx512_kernel : nullptr,
            __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") ? &avx2_kernel : nullptr, &sse2_kernel,
#elif defined(MODAL_NEON)
        &neon_kernel,
#endif
            &scalar_kernel
    };
    for (const Kernel* kernel : kernels)
        if (kernel != nullptr && index-- == 0)
            return kernel;
    return nullptr;
}

const Kernel& best_kernel() noexcept {
    const char* const wanted = std::getenv("MODAL_KERNEL");
    for (std::ptrdiff_t index = 0; wanted != nullptr && available_kernel(index) != nullptr; ++index)
        if (std::strcmp(wanted, available_kernel(index)->name) == 0)
            return *available_kernel(index);
    return *available_kernel(0);
}

} // namespace modal
