#include "kernel.hpp"

#include "kernels/list.hpp"

#include <array>
#include <cstdlib>
#include <cstring>

#if defined(__x86_64__)
#include <cpuid.h>
#endif

namespace modal {
namespace {

/// The best first; null where this CPU lacks the instructions.
using Kernels = std::array<const Kernel*, 4>;

#if defined(__x86_64__)
bool has_all(unsigned flags, unsigned wanted) noexcept {
    return (flags & wanted) == wanted;
}

/// Asks the CPU itself. The compilers' own test needs a runtime library that not all of them have, and xsimd 8's does
/// not ask whether the system saves the wide registers.
Kernels find_kernels() noexcept {
    constexpr unsigned saves_256_bits = 0x06;
    constexpr unsigned saves_512_bits = 0xE6;
    unsigned basic = 0;
    unsigned extended = 0;
    unsigned saved = 0;
    unsigned unused = 0;
    __get_cpuid(1, &unused, &unused, &basic, &unused);
    __get_cpuid_count(7, 0, &unused, &extended, &unused, &unused);
    if (has_all(basic, bit_OSXSAVE))
        asm volatile("xgetbv" : "=a"(saved), "=d"(unused) : "c"(0));
    const bool avx2 = has_all(saved, saves_256_bits) && has_all(basic, bit_FMA) && has_all(extended, bit_AVX2);
    const bool avx512 =
        avx2 && has_all(saved, saves_512_bits) && has_all(extended, bit_AVX512F | bit_AVX512CD | bit_AVX512DQ);
    return {avx512 ? &avx512_kernel : nullptr, avx2 ? &avx2_kernel : nullptr, &sse2_kernel, &scalar_kernel};
}
#elif defined(__aarch64__)
Kernels find_kernels() noexcept {
    return {&neon_kernel, &scalar_kernel};
}
#else
Kernels find_kernels() noexcept {
    return {&scalar_kernel};
}
#endif

} // namespace

const Kernel* available_kernel(std::ptrdiff_t index) noexcept {
    static const Kernels kernels = find_kernels();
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
