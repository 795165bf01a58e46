#include "target.hpp"

#include <algorithm>

namespace modal::fit {

void keep_strongest(std::vector<Candidate>& candidates, Index most) {
    most = std::min(most, count(candidates));
    std::partial_sort(candidates.begin(), candidates.begin() + most, candidates.end(),
                      [](const Candidate& a, const Candidate& b) { return a.energy > b.energy; });
    candidates.resize(most);
}

} // namespace modal::fit
