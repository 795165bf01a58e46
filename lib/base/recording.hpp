#pragma once

#include "matrix.hpp"

namespace modal {

struct Recording {
    Matrix samples; ///< samples x channels
    double rate_hz = 0;
};

} // namespace modal
