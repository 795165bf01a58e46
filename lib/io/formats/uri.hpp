// How files refer to other files, and hold them inside.
#pragma once

#include <string>
#include <string_view>

namespace modal {

/// With a space for %20, and so on. Any other percent sign stays.
std::string percent_decoded(std::string_view uri);

/// What follows the comma in `data:TYPE;base64,...`. Throws on any fault.
std::string data_of_uri(std::string_view uri);

} // namespace modal
