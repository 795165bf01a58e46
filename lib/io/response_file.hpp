// Measurements in files. docs/files.md has the formats. The readers throw on any fault.
#pragma once

#include "../design/fit.hpp"

#include <string_view>

namespace modal {

/// A frequency response, or else a signal in time.
struct Measurement {
    MeasuredResponse response;
    Matrix recording;   ///< samples x channels
    double rate_hz = 0; ///< Of the recording, or 0 if there is none
    Notes notes;
};

/// `columns` name those of a table that has no header, or choose among the responses of a file that has several. The
/// file's `ending`, such as ".frd", only counts where its contents leave something open.
Measurement read_measurement(const std::string& path, const std::vector<std::string>& columns = {});
Measurement parse_measurement(std::string_view bytes, const std::vector<std::string>& columns = {},
                              const std::string& ending = "");

/// The same, for a frequency response alone.
MeasuredResponse read_response(const std::string& path, const std::vector<std::string>& columns = {});
MeasuredResponse parse_response(std::string_view bytes, const std::vector<std::string>& columns = {});

} // namespace modal
