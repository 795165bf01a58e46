// For CPUs with no vectors of doubles, such as 32-bit ARM.
#include "make_kernel.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace modal {
namespace {

struct Scalar {
    using Doubles = double;
    using Floats = float;
    static constexpr std::ptrdiff_t doubles = 1;
    static constexpr std::ptrdiff_t floats = 1;

    template <class T>
    static T load(const T* from) {
        return *from;
    }
    template <class T>
    static void store(T* to, T value) {
        *to = value;
    }
    template <class T>
    static T exp(T x) {
        return std::exp(x);
    }
    template <class T>
    static T min(T a, T b) {
        return std::min(a, b);
    }
    template <class T>
    static std::pair<T, T> sincos(T x) {
        return {std::sin(x), std::cos(x)};
    }
    template <class T>
    static T sums(const T* vectors) {
        return *vectors;
    }
    static float narrow(const double* wide) { return static_cast<float>(*wide); }
    static double widen(float x, std::ptrdiff_t /*part*/) { return x; }
    static double sum(double x) { return x; }
};

} // namespace

const Kernel scalar_kernel = kernels::make_kernel<Scalar>("scalar");

} // namespace modal
