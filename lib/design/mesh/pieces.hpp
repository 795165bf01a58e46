// A solid, cut up by the grid.
#pragma once

#include "basis.hpp"

namespace modal {

/// Of a full cell's stiffness, it fills the empty part of each, so that no polynomial is left without any.
inline constexpr double void_stiffness = 1e-12;

/// Material that hangs together within a cell.
struct Piece {
    Cell cell;
    Moments moments;
    std::vector<int> triangles; ///< That bound it
};

/// Material passes from a piece to one in the next cell along an axis.
struct Joint {
    int from;
    int to;
    int axis;
};

struct CutSolid {
    Grid grid;
    std::vector<Piece> pieces; ///< In the order of their cells
    std::vector<Joint> joints;
    double volume = 0;
    double volume_left_out = 0; ///< Of bodies that do not touch the largest
};

/// Integrals are exact, except where shells overlap or cross themselves, or everywhere if it is `rough`. There rays
/// sample the material.
CutSolid cut_solid(const Mesh& closed, const Grid& grid, int order, bool rough, Progress progress);

} // namespace modal
