#include "../setup.hpp"

#include "../../base/strings.hpp"

#include <algorithm>

namespace modal {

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
