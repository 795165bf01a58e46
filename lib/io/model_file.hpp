// Models in files. docs/files.md has the formats. The readers take bytes or decoded text, and throw on any fault.
#pragma once

#include "../model/model.hpp"

#include <string_view>

namespace modal {

/// Recognises the format by content. `columns` name those of a table that has no header. Of an instrument, it gives the
/// middle_model().
Model read_model(const std::string& path, const std::vector<std::string>& columns = {}, Notes* notes = nullptr);
Model parse_model(std::string_view bytes, const std::vector<std::string>& columns = {}, Notes* notes = nullptr);

/// Chooses the format by the ending, and returns what that format could not hold, or "". `rate_hz` is where the model
/// is being played, for formats whose gains depend on it.
std::string write_model(const std::string& path, const Model& model, double rate_hz);

Model parse_native(std::string_view text);
std::string native_text(const Model& model);

Model parse_mode_table(std::string_view text, const std::vector<std::string>& columns, Notes* notes = nullptr);
std::string mode_table_text(const Model& model, double rate_hz);

bool is_coll(std::string_view text);
Model parse_coll(std::string_view text);

Model parse_sdif(std::string_view bytes, Notes* notes = nullptr);

std::string faust_text(const Model& model, double rate_hz);
std::string supercollider_text(const Model& model, double rate_hz);

} // namespace modal
