#pragma once

#include "layout.hpp"

namespace modal {

/// How much of a mode's energy is in each mode of a part.
Eigen::ArrayXd shares_of(const Placed& placed, Complex pole, const ComplexVector& shape);

/// The modes of the whole as a model, which is struck on the copies and heard on them and on the body, if there is one.
Model joined_model(const AssemblyModes& modes, const std::vector<Placed>& copies, const Placed* body, double mix,
                   Progress progress);

} // namespace modal
