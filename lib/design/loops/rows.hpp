#pragma once

#include "../../base/progress.hpp"
#include "../../model/model.hpp"

namespace modal {

/// Modes that lie near the partials of one string or tube.
struct Row {
    struct Member {
        int number;
        Index mode;
    };
    double freq_hz = 0;
    double stiffness = 0;
    bool odd = false;
    std::vector<Member> members; ///< By rising number
    double score = 0;            ///< About the members that fit well, less half the gaps
};

/// The most convincing rows among poles sorted by frequency, best first. They may share modes.
std::vector<Row> find_rows(const std::vector<Pole>& poles, double tolerance_cents, Progress progress);

/// Sets the pitch and stiffness that fit the members best.
void fit_row(Row& row, const std::vector<Pole>& poles);

} // namespace modal
