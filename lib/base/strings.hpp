// Text is UTF-8, and only the letters of ASCII have a case.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace modal {

std::string_view trim(std::string_view text);
std::string lower_case(std::string_view text);
bool starts_with(std::string_view text, std::string_view start);
bool contains_text(std::string_view text, std::string_view part);
/// What follows the last point of a path, with that point and in lower case.
std::string ending_of(std::string_view path);
/// The pieces between any of the separators; empty ones are dropped.
std::vector<std::string_view> split(std::string_view text, std::string_view separators = " \t");
/// Text from a file for an error message: short, and in quotes.
std::string in_quotes(std::string_view text);

} // namespace modal
