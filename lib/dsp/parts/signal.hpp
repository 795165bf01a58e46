// Small things that every player needs on the audio path.
#pragma once

#include "../../base/matrix.hpp"
#include "../../model/limits.hpp"
#include "../kernel.hpp"

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <vector>

#if defined(__SSE2__)
#include <xmmintrin.h>
#endif

namespace modal {

template <class T>
using Buffer = std::vector<T, Eigen::aligned_allocator<T>>;

/// Never shrinks it, so that what was playing still fits.
template <class T>
void grow(Buffer<T>& buffer, Index size) {
    buffer.resize(std::max(count(buffer), size));
}

/// One chunk of each of several signals, a column each.
using Chunks = Eigen::Matrix<double, chunk_samples, Eigen::Dynamic>;
using Chunk = Eigen::Matrix<double, chunk_samples, 1>;
using FloatChunk = Eigen::Matrix<float, chunk_samples, 1>;

/// Counts samples for as long as a sound lasts. An Index of 32 bits would overflow after 12 hours.
using Ticks = std::int64_t;

/// Ringing this far below what caused it (-200 dB) is over.
inline constexpr double died_away = 1e-10;

inline Index round_up(Index value, Index multiple) noexcept {
    return (value + multiple - 1) / multiple * multiple;
}

template <class Sample>
bool is_silent(const Sample* signal, Index samples) noexcept {
    using Bits = std::conditional_t<sizeof(Sample) == 4, std::uint32_t, std::uint64_t>;
    Bits any = 0;
    for (Index n = 0; n < samples; ++n) {
        Bits bits = 0;
        std::memcpy(&bits, signal + n, sizeof bits);
        any |= bits;
    }
    return static_cast<Bits>(any << 1U) == 0; // Without the sign
}

/// Copies a signal. NaN, infinity and values that no sound has become 0, so that they never reach a state or a speaker.
template <class To, class From>
void copy_finite(const From* from, To* to, Index samples) noexcept {
    for (Index n = 0; n < samples; ++n) {
        const auto value = static_cast<To>(from[n]);
        to[n] = std::abs(value) < static_cast<To>(largest_sample) ? value : 0;
    }
}

/// From a host's signal to a chunk, returning its peak, and back.
inline double take(const Kernel& kernel, const float* from, double* to, Index samples) noexcept {
    return kernel.take(from, to, samples);
}
inline double take(const Kernel& /*kernel*/, const double* from, double* to, Index samples) noexcept {
    copy_finite(from, to, samples);
    return largest(Eigen::Map<const Vector>(to, samples));
}
inline void give(const Kernel& kernel, const double* from, float* to, Index samples) noexcept {
    kernel.give(from, to, samples);
}
inline void give(const Kernel& /*kernel*/, const double* from, double* to, Index samples) noexcept {
    copy_finite(from, to, samples);
}

/// Treats denormal numbers as 0 while it lives. Many CPUs take a hundred times as long over them, and every tail
/// passes through them.
class FlushDenormals {
public:
    FlushDenormals() noexcept : before_(read()) {
        if ((before_ & flush) != flush)
            write(before_ | flush);
    }
    ~FlushDenormals() {
        if ((before_ & flush) != flush)
            write(before_);
    }
    FlushDenormals(const FlushDenormals&) = delete;
    FlushDenormals& operator=(const FlushDenormals&) = delete;

private:
#if defined(__SSE2__)
    using Word = unsigned;
    static constexpr Word flush = 0x8040;
    static Word read() noexcept {
        return _mm_getcsr();
    }
    static void write(Word word) noexcept {
        _mm_setcsr(word);
    }
#elif defined(__aarch64__)
    using Word = std::uint64_t;
    static constexpr Word flush = 1U << 24U;
    static Word read() noexcept {
        Word word = 0;
        asm volatile("mrs %0, fpcr" : "=r"(word));
        return word;
    }
    static void write(Word word) noexcept {
        asm volatile("msr fpcr, %0" : : "r"(word));
    }
#elif defined(__arm__) && defined(__ARM_FP)
    using Word = std::uint32_t;
    static constexpr Word flush = 1U << 24U;
    static Word read() noexcept {
        Word word = 0;
        asm volatile("vmrs %0, fpscr" : "=r"(word));
        return word;
    }
    static void write(Word word) noexcept {
        asm volatile("vmsr fpscr, %0" : : "r"(word));
    }
#else // Elsewhere, ending tails at `died_away` has to do.
    using Word = unsigned;
    static constexpr Word flush = 0;
    static Word read() noexcept {
        return 0;
    }
    static void write(Word) noexcept {}
#endif
    Word before_;
};

} // namespace modal
