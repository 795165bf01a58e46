#pragma once

#include <stdexcept>
#include <string>
#include <type_traits>
#include <vector>

namespace modal {

/// Bad input. The text is for the user: it names the cause and, where there is one, the remedy.
class Error : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
    /// In the library, so that the type is there and nowhere else: libc++ tells types apart by their addresses.
    ~Error() override;
};

/// `value` to `digits` significant digits, with a decimal point in every locale. 0 digits is the shortest text that
/// reads back as the same double.
std::string format_number(double value, int digits = 0);

/// The parts as one text, numbers to 7 digits.
template <class... Parts>
std::string words(const Parts&... parts) {
    std::string text;
    const auto append = [&text](const auto& part) {
        using Part = std::decay_t<decltype(part)>;
        if constexpr (std::is_floating_point_v<Part>)
            text += format_number(part, 7);
        else if constexpr (std::is_integral_v<Part> && !std::is_same_v<Part, char>)
            text += std::to_string(part);
        else
            text += part;
    };
    (append(parts), ...);
    return text;
}

/// What a user should know of how something was understood. A function that takes a pointer to these accepts null.
using Notes = std::vector<std::string>;

template <class... Parts>
void add_note(Notes* notes, const Parts&... parts) {
    if (notes != nullptr)
        notes->push_back(words(parts...));
}

template <class... Parts>
[[noreturn]] void fail(const Parts&... parts) {
    throw Error(words(parts...));
}

inline void require_within(double value, double least, double most, const char* name) {
    if (!(value >= least && value <= most))
        fail(name, " must be from ", least, " to ", most);
}

/// Runs `action`, and puts `context` (a file, a line) in front of any Error from it.
template <class Action>
auto in_context(const std::string& context, const Action& action) {
    try {
        return action();
    } catch (const Error& error) {
        fail(context, ": ", error.what());
    }
}

} // namespace modal
