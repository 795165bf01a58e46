#include "support.hpp"

#include "io/file.hpp"
#include "io/formats/mat_file.hpp"

#include <filesystem>

namespace modal::test {

double error_db(const Matrix& actual, const Matrix& truth) {
    if (actual.rows() != truth.rows() || actual.cols() != truth.cols() || !actual.allFinite())
        return infinity;
    return to_db((actual - truth).norm() / truth.norm());
}

double cents(double freq_hz, double reference_hz) {
    return std::abs(1200 * std::log2(freq_hz / reference_hz));
}

Matrix Random::noise(Index rows, Index cols) {
    Matrix values(rows, cols);
    for (double& value : values.reshaped())
        value = std::round(uniform(-1, 1) * 65536) / 65536;
    return values;
}

std::vector<TypedMode> Random::modes(Index count, double low_hz, double high_hz, double least_t60_s,
                                     double most_t60_s) {
    std::vector<TypedMode> all;
    for (const double log_hz : Vector(Vector::LinSpaced(count, std::log(low_hz), std::log(high_hz))))
        all.push_back({std::exp(log_hz), uniform(0.2, 1) / static_cast<double>(count),
                       ln_1000 / uniform(least_t60_s, most_t60_s), uniform(-3, 3)});
    return all;
}

Vector impulse(Index samples) {
    return Vector::Unit(samples, 0);
}

Vector closed_form(const std::vector<TypedMode>& modes, double rate_hz, Index samples) {
    Vector sum = Vector::Zero(samples);
    for (const TypedMode& mode : modes)
        for (Index n = 0; n < samples; ++n) {
            const double t = static_cast<double>(n) / rate_hz;
            sum(n) +=
                mode.gain * std::exp(-mode.decay_per_s * t) * std::sin(two_pi * mode.freq_hz * t + mode.phase_rad);
        }
    return sum;
}

Vector driven(const std::vector<TypedMode>& modes, double rate_hz, const Vector& in) {
    Vector sum = Vector::Zero(in.size());
    for (const TypedMode& mode : modes) {
        const long double radius = std::exp(static_cast<long double>(-mode.decay_per_s) / rate_hz);
        const long double angle = static_cast<long double>(two_pi) * mode.freq_hz / rate_hz;
        const long double b0 = mode.gain * std::sin(mode.phase_rad);
        const long double b1 = mode.gain * radius * std::sin(angle - mode.phase_rad);
        const long double a1 = 2 * radius * std::cos(angle);
        long double last = 0;
        long double before = 0;
        for (Index n = 0; n < in.size(); ++n) {
            before =
                std::exchange(last, b0 * in(n) + (n > 0 ? b1 * in(n - 1) : 0) + a1 * last - radius * radius * before);
            sum(n) += static_cast<double>(last);
        }
    }
    return sum;
}

Matrix state_recursion(const StateSpace& system, Index samples, Index input) {
    using Long = Eigen::Matrix<long double, Eigen::Dynamic, Eigen::Dynamic>;
    const Long a = system.a.cast<long double>();
    const Long c = system.c.cast<long double>();
    Long x = system.b.col(input).cast<long double>();
    Matrix response = Matrix::Zero(samples, system.c.rows());
    if (system.d.size() > 0)
        response.row(0) = system.d.col(input).transpose();
    for (Index n = 1; n < samples; ++n, x = a.lazyProduct(x).eval())
        response.row(n) = c.lazyProduct(x).cast<double>().transpose();
    return response;
}

double click_height(const Vector& signal) {
    Vector rest = signal;
    for (int order = 0; order < 4; ++order)
        rest = ((rest.tail(rest.size() - 1) - rest.head(rest.size() - 1)) / 2).eval();
    return rest.allFinite() ? largest(rest) : infinity;
}

std::string error_of(const std::function<void()>& action) {
    try {
        action();
    } catch (const Error& error) {
        return error.what();
    }
    return "no error";
}

boost::test_tools::predicate_result contains(const std::string& text, const std::string& part) {
    boost::test_tools::predicate_result result(text.find(part) != std::string::npos);
    result.message() << "'" << part << "' is not in: " << text;
    return result;
}

void check_poles(const Model& model, const std::vector<Pole>& poles, double tolerance) {
    BOOST_TEST(model.poles.size() == poles.size());
    const std::vector<Index> order = order_by_frequency(model);
    for (std::size_t k = 0; k < std::min(order.size(), poles.size()); ++k) {
        const Pole& pole = model.poles[order[k]];
        BOOST_TEST(std::abs(pole.freq_hz - poles[k].freq_hz) <= tolerance * poles[k].freq_hz, pole.freq_hz << " Hz");
        BOOST_TEST(std::abs(pole.decay_per_s - poles[k].decay_per_s) <= tolerance * poles[k].decay_per_s,
                   pole.decay_per_s << "/s");
    }
}

std::string other_tools(const std::string& name) {
    return MODAL_TEST_FILES "/other-tools/" + name;
}

std::string data_path(const std::string& name) {
    return words(MODAL_TEST_DATA, "/", name);
}

boost::test_tools::assertion_result holds_or(bool holds, const char* reason) {
    boost::test_tools::assertion_result result(holds);
    result.message() << reason;
    return result;
}

boost::unit_test::precondition takes_s(double seconds) {
    return boost::unit_test::precondition([seconds](boost::unit_test::test_unit_id /*test*/) {
        const char* const most = std::getenv("MODAL_TEST_SECONDS");
        return holds_or(most == nullptr || seconds <= std::strtod(most, nullptr),
                        "it takes longer than MODAL_TEST_SECONDS");
    });
}

boost::test_tools::assertion_result has_data(boost::unit_test::test_unit_id /*test*/) {
    return holds_or(std::filesystem::exists(std::filesystem::u8path(data_path("SOURCES.md"))),
                    "MODAL_TEST_DATA names no folder of published models and recordings");
}

boost::test_tools::assertion_result has_matio(boost::unit_test::test_unit_id /*test*/) {
    const std::string error = error_of([] { write_mat_file(TemporaryFile("probe.mat").path, {}); });
    return holds_or(!contains(error, "need the matio library"), "matio is not installed");
}

TemporaryFile::TemporaryFile(const std::string& name, const std::string& contents)
    : folder((std::filesystem::temp_directory_path() / words("modal-test-", std::random_device()())).u8string()),
      path(words(folder, "/", name)) {
    std::filesystem::create_directory(std::filesystem::u8path(folder));
    if (!contents.empty())
        write_file(path, contents);
}

TemporaryFile::~TemporaryFile() {
    std::error_code ignored;
    std::filesystem::remove_all(std::filesystem::u8path(folder), ignored);
}

} // namespace modal::test
