

#if defined(__AVX512F__)
constexpr int lanes = 16;
#elif defined(__AVX__)
constexpr int lanes = 8;
#else
constexpr int lanes = 4;
#endif

/// Runs independent chains of multiply-adds, and returns how many there were in floats.
double run_multiply_adds(int rounds) {
    using Floats = float __attribute__((vector_size(4 * lanes)));
    constexpr int chains = 12;
    volatile float seed = 0.5F;
    const Floats factor = Floats{} + seed;
    Floats sums[chains]{}; // NOLINT(modernize-avoid-c-arrays): a template would drop the vector attribute
    for (Floats& sum : sums)
        sum += seed;
    for (int round = 0; round < rounds; ++round)
        for (Floats& sum : sums)
            sum = sum * factor + factor;
    for (const Floats& sum : sums)
        seed = sum[0] + sum[lanes - 1];
    return static_cast<double>(rounds) * chains * lanes;
}
