#include "workspace.hpp"

namespace modal {
namespace {

std::vector<double> by_rows(const Matrix& matrix) {
    const Matrix turned = matrix.transpose();
    return {turned.data(), turned.data() + turned.size()};
}

/// A file's variable as the numbers of the message of that name.
std::vector<double> as_message(const std::string& name, const Variable& variable) {
    const Matrix& re = variable.re;
    const bool is_vector = re.rows() <= 1 || re.cols() <= 1;
    if (name != "zeros" && name != "poles") {
        if (!variable.im.isZero(0) || (name == "sos" ? !is_vector && re.cols() != 6 : !is_vector))
            fail(name, " must be real, and ", name == "sos" ? "have six columns" : "one row or column");
        return by_rows(re);
    }
    if (!is_vector && (re.cols() != 2 || variable.im.size() > 0))
        fail("the ", name, " must be one row or column, or two columns of real and imaginary parts");
    if (!is_vector)
        return by_rows(re);
    std::vector<double> pairs;
    for (Index k = 0; k < re.size(); ++k)
        pairs.insert(pairs.end(), {re(k), variable.im.size() > 0 ? variable.im(k) : 0});
    return pairs;
}

/// The first of these that the file has.
const Variable* any_of(const Variables& file, std::initializer_list<const char*> names) {
    for (const char* name : names)
        if (const Variable* const variable = file.find(name))
            return variable;
    return nullptr;
}

bool holds_filter(const Variables& file) {
    return file.find("sos") != nullptr ||
           (any_of(file, {"poles", "p"}) != nullptr && any_of(file, {"k", "gain"}) != nullptr) ||
           (any_of(file, {"b", "num"}) != nullptr && any_of(file, {"a", "den"}) != nullptr);
}

/// MATLAB keeps the gain apart, as g or ScaleValues, and people call it k or gain. But a k may also be left over from
/// the zeros and poles that the sections were made from, so it counts only if they have no gain of their own.
std::vector<double> scaled_sections(const Variables& file, Notes* notes) {
    std::vector<double> sections = as_message("sos", *file.find("sos"));
    double gain = file.real(file.find("g") != nullptr ? "g" : "ScaleValues").prod();
    double own = gain;
    for (Index k = 0; k + 6 <= count(sections); k += 6)
        own *= (sections[k] != 0       ? sections[k]
                : sections[k + 1] != 0 ? sections[k + 1]
                                       : sections[k + 2]) /
               sections[k + 3];
    for (const char* name : {"k", "gain"}) {
        const Variable* const variable = file.find(name);
        if (variable == nullptr || variable->re.size() != 1 || std::abs(own / variable->re(0) - 1) < 1e-6)
            continue;
        if (std::abs(own - 1) < 1e-9) {
            gain *= own = variable->re(0);
            add_note(notes, "its ", name, " is taken as the gain of the sections");
        } else {
            add_note(notes, "its ", name,
                     " is not used, since the sections have a gain of their own; as g it would be");
        }
    }
    for (Index k = 0; k < std::min<Index>(3, count(sections)); ++k)
        sections[k] *= gain;
    return sections;
}

/// SciPy's dlti and MATLAB's tf have num and den by falling powers of z, so a shorter num is a delay.
void to_powers_of_delay(std::vector<double>& b, std::vector<double>& a) {
    const auto drop_leading_zeros = [](std::vector<double>& values, std::size_t least) {
        while (values.size() > least && values[0] == 0)
            values.erase(values.begin());
    };
    drop_leading_zeros(a, 1);
    drop_leading_zeros(b, a.size());
    if (b.size() > a.size())
        fail("with dt or Ts, num and den go by falling powers of z, and a longer num is not causal. If they go by "
             "powers "
             "of 1/z, name them b and a");
    b.insert(b.begin(), b.empty() ? 0 : a.size() - b.size(), 0);
}

} // namespace

void read_setup(const std::string& path, FilterSetup& setup, Notes* notes) {
    in_context(path, [&] {
        const Variables file = read_workspace(
            path, {"b", "a", "num", "den", "sos", "g", "ScaleValues", "gain", "z", "p", "k", "zeros", "poles"},
            holds_filter, notes);
        FilterSetup next = setup;
        next.clear();
        read_timing(file, next.timing);
        const auto values = [&](const char* name, const char* alias) {
            const Variable* const variable = any_of(file, {name, alias});
            if (variable == nullptr)
                fail("the variable ", name,
                     " is missing: b and a, or sos, or z, p and k are needed. The file has: ", file.contents(),
                     file.remedy());
            return as_message(name, *variable);
        };
        // Where it has several forms, the one that rounding harms least goes first.
        if (file.find("sos") != nullptr) {
            next.set("sos", scaled_sections(file, notes), false);
        } else if ((file.find("k") != nullptr || any_of(file, {"b", "num"}) == nullptr) &&
                   any_of(file, {"poles", "p"}) != nullptr) {
            next.set("poles", values("poles", "p"), false);
            next.set("zeros", values("zeros", "z"), false);
            next.set("k", values("k", "gain"), false);
        } else {
            std::vector<double> b = values("b", "num");
            std::vector<double> a = values("a", "den");
            if (any_of(file, {"b", "a"}) == nullptr && any_of(file, {"dt", "Ts"}) != nullptr &&
                next.timing.domain() == Domain::z)
                to_powers_of_delay(b, a);
            next.set("b", b, false);
            next.set("a", a, false);
            note_unused(file, {"k", "g", "gain"}, 1, "; multiply the numerator by it", notes);
        }
        note_unused(file, delay_names(), 0, "", notes);
        setup = std::move(next);
    });
}

void read_setup_part(const std::string& path, const std::string& name, const std::string& variable,
                     FilterSetup& setup) {
    in_context(path, [&] {
        setup.set(name, as_message(name, read_variable(path, variable.empty() ? name : variable)), false);
    });
}

} // namespace modal
