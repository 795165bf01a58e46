#include "target.hpp"

#include <algorithm>

namespace modal::fit {

Modes part_of(const Modes& modes, const std::vector<Index>& members) {
    Modes part{{}, Matrix(2 * count(members), modes.gains.cols())};
    for (const Index k : members) {
        part.gains.middleRows<2>(2 * count(part.poles)) = modes.gains.middleRows<2>(2 * k);
        part.poles.push_back(modes.poles[k]);
    }
    return part;
}

Modes later(const Modes& modes, double time) {
    Modes moved = modes;
    for (Index k = 0; k < count(modes.poles); ++k) {
        const Complex turn = modes.poles[k].real() * time > -200 ? std::exp(modes.poles[k] * time) : 0;
        moved.gains.middleRows<2>(2 * k) =
            Eigen::Matrix2d{{turn.real(), -turn.imag()}, {turn.imag(), turn.real()}} * modes.gains.middleRows<2>(2 * k);
    }
    return moved;
}

void keep_strongest(std::vector<Candidate>& candidates, Index most) {
    most = std::min(most, count(candidates));
    std::partial_sort(candidates.begin(), candidates.begin() + most, candidates.end(),
                      [](const Candidate& a, const Candidate& b) { return a.energy > b.energy; });
    candidates.resize(most);
}

} // namespace modal::fit
