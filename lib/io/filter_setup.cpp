#include "setup.hpp"

#include "text.hpp"

#include <algorithm>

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

} // namespace

void FilterSetup::set(const std::string& name, const std::vector<double>& values, bool typed) {
    const bool roots = name == "zeros" || name == "poles";
    if (!roots && name != "b" && name != "a" && name != "sos" && name != "k")
        fail(in_quotes(name), " is not one of b, a, sos, zeros, poles and k");
    if (!std::all_of(values.begin(), values.end(), [](double value) { return std::isfinite(value); }))
        fail(name, " has a number that is not finite");
    if (roots ? values.size() % 2 != 0
              : values.empty() || (name == "sos" && values.size() % 6 != 0) || (name == "k" && values.size() > 1))
        fail(name, " has ", values.size(), " numbers, but needs ",
             roots           ? "pairs of real and imaginary parts"
             : name == "sos" ? "six for each section: b0 b1 b2 a0 a1 a2"
             : name == "k"   ? "one"
                             : "at least one");
    const Index order = roots ? count(values) / 2 : name == "sos" ? count(values) / 3 : count(values) - 1;
    if (order > limits::filter_order)
        fail(name, " has the order ", order, "; the limit is ", limits::filter_order);
    form_ = roots || name == "k" ? Form::roots : name == "sos" ? Form::sections : Form::coefficients;
    values_[name] = values;
    if (typed)
        typed_.insert(name);
    else
        typed_.erase(name);
}

void FilterSetup::read(const std::string& path) {
    in_context(path, [&] {
        const Variables file = read_variables(
            path, {"b", "a", "num", "den", "sos", "g", "z", "p", "k", "zeros", "poles", "rate", "Ts", "dt", "fs"});
        FilterSetup next = *this;
        next.clear();
        next.timing.read(file);
        const auto take = [&](const std::string& name, const char* alias) {
            const Variable* const variable = file.find(name) != nullptr ? file.find(name) : file.find(alias);
            if (variable != nullptr)
                next.set(name, as_message(name, *variable), false);
            return variable != nullptr;
        };
        const auto require = [&](bool found, const char* name) {
            if (!found)
                fail("the variable ", name,
                     " is missing: b and a, or sos, or z, p and k are needed. The file has: ", file.contents());
        };
        // Where it has several forms, the one that rounding harms least goes first.
        if (take("sos", "sos")) {
            const double gain = file.real("g").prod(); // MATLAB keeps the sections' gains apart
            for (Index k = 0; k < 3; ++k)
                next.values_["sos"][k] *= gain;
        } else if ((file.find("k") != nullptr || (file.find("b") == nullptr && file.find("num") == nullptr)) &&
                   take("poles", "p")) {
            require(take("zeros", "z"), "z");
            require(take("k", "k"), "k");
        } else {
            require(take("b", "num"), "b");
            require(take("a", "den"), "a");
        }
        *this = std::move(next);
    });
}

void FilterSetup::read_one(const std::string& name, const std::string& path) {
    in_context(path, [&] { set(name, as_message(name, {read_matrix(path, name), {}}), false); });
}

void FilterSetup::clear() {
    form_ = Form::none;
    values_.clear();
    typed_.clear();
}

TransferFunction FilterSetup::filter() const {
    const auto values = [&](const char* name, const std::vector<double>& fallback) {
        return values_.count(name) > 0 ? values_.at(name) : fallback;
    };
    const auto roots = [&](const char* name) {
        const std::vector<double> parts = values(name, {});
        std::vector<Complex> list;
        for (std::size_t k = 0; k < parts.size(); k += 2)
            list.emplace_back(parts[k], parts[k + 1]);
        return list;
    };
    switch (form_) {
    case Form::coefficients:
        return TransferFunction::from_coefficients(timing.domain(), values("b", {1}), values("a", {1}));
    case Form::roots:
        return TransferFunction::from_roots(timing.domain(), roots("zeros"), roots("poles"), values("k", {1})[0]);
    case Form::sections: {
        const std::vector<double>& sos = values_.at("sos");
        return TransferFunction::from_sections(timing.domain(), from_rows(sos, count(sos) / 6, 6));
    }
    default:
        fail("there is no filter yet; send b and a, or zeros and poles, or sos, or read a file");
    }
}

bool FilterSetup::typed() const {
    return typed_.count(form_ == Form::coefficients ? "a" : form_ == Form::roots ? "poles" : "sos") > 0;
}

Conversion FilterSetup::convert(double host_rate_hz, Progress progress) const {
    return diagonalize(filter(), timing.options(host_rate_hz, typed()), progress);
}

PartialFractions FilterSetup::terms(Progress progress) const {
    return partial_fractions(filter(), typed() ? typed_rounding : double_rounding, progress);
}

std::string FilterSetup::describe() const {
    std::string text = values_.empty() ? "no filter, " : "";
    for (const auto& [name, numbers] : values_)
        text += words(name, " of length ", numbers.size(), ", ");
    return text + timing.describe();
}

} // namespace modal
