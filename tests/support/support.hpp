// Signals, measurements, and truths that the library did not compute.
#pragma once

#include "design/state_space.hpp"
#include "model/typed.hpp"

#include <boost/test/unit_test.hpp>

#include <functional>
#include <random>

namespace modal::test {

/// The energy of the difference over that of the truth.
double error_db(const Matrix& actual, const Matrix& truth);
double cents(double freq_hz, double reference_hz);

class Random {
public:
    explicit Random(unsigned seed) : engine_(seed) {}
    /// The same on every platform, which the standard's distributions are not.
    double uniform(double low, double high) {
        return low + (high - low) * static_cast<double>(engine_()) / 4294967296.0;
    }
    /// Uniform in -1..1, and exact in 32 bits.
    Matrix noise(Index rows, Index cols = 1);
    /// Evenly spaced in pitch, with random gains, phases and T60s.
    std::vector<TypedMode> modes(Index count, double low_hz, double high_hz, double least_t60_s = 1,
                                 double most_t60_s = 20);

private:
    std::mt19937 engine_;
};

Vector impulse(Index samples);
/// The sum of gain e^(-decay t) sin(2 pi freq t + phase).
Vector closed_form(const std::vector<TypedMode>& modes, double rate_hz, Index samples);
/// The same modes driven by `in`, by a recursion in long double.
Vector driven(const std::vector<TypedMode>& modes, double rate_hz, const Vector& in);
/// The impulse response of a discrete system by its own recursion in long double: samples x outputs.
Matrix state_recursion(const StateSpace& system, Index samples, Index input = 0);

/// The largest sample that is left after a steep highpass: low modes vanish in it, and a click does not.
double click_height(const Vector& signal);

/// The message of the Error that `action` throws, or "no error".
std::string error_of(const std::function<void()>& action);
boost::test_tools::predicate_result contains(const std::string& text, const std::string& part);
#define CHECK_ERROR(action, part) BOOST_TEST(modal::test::contains(modal::test::error_of([&] { action; }), part))

/// The modes by rising frequency are these, each number within this part of itself.
void check_poles(const Model& model, const std::vector<Pole>& poles, double tolerance);

/// A small file with the layout of another program's.
std::string other_tools(const std::string& name);
std::string data_path(const std::string& name);
/// The result of a precondition, with the reason that is given if the test is skipped.
boost::test_tools::assertion_result holds_or(bool holds, const char* reason);

/// For a test that needs about this long on a plain machine. It is skipped if MODAL_TEST_SECONDS is less.
boost::unit_test::precondition takes_s(double seconds);

/// A precondition for tests of the published files.
boost::test_tools::assertion_result has_data(boost::unit_test::test_unit_id);

/// A precondition for tests of MAT-files.
boost::test_tools::assertion_result has_matio(boost::unit_test::test_unit_id);

/// A path in a folder of its own that is removed afterwards.
class TemporaryFile {
public:
    explicit TemporaryFile(const std::string& name, const std::string& contents = "");
    ~TemporaryFile();
    TemporaryFile(const TemporaryFile&) = delete;
    TemporaryFile& operator=(const TemporaryFile&) = delete;

    std::string folder;
    std::string path;
};

} // namespace modal::test
