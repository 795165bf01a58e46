// What the name of a column says of it.
#pragma once

#include <optional>
#include <string>

namespace modal {

enum class Quantity { freq, gain, db, t60, rate, bandwidth, q, damping_ratio, phase, re, im };

/// What the rows of a table are.
enum class Rows { modes, response };

struct Meaning {
    Quantity quantity;
    double scale = 1;  ///< To Hz, seconds and radians
    bool weak = false; ///< It gives way to another column of the same quantity
};

std::optional<Meaning> meaning(const std::string& name, Rows rows);

bool is_unit(const std::string& name);
bool is_index(const std::string& name);
/// Whether it is some measure of decay.
bool is_decay(const std::string& name);
bool has_angle_unit(const std::string& name);

} // namespace modal
