// Mode shapes: how strongly a mode is struck and heard at each place on its object.
#pragma once

#include "../base/bessel.hpp"
#include "surface.hpp"

#include <memory>
#include <vector>

namespace modal {

/// A place on an object, 0..1 in each direction. On a round membrane x is the radius and y the angle in turns.
struct Position {
    double x = 0;
    double y = 0;
    double z = 1; ///< Only a solid has it; its top, unless it is given

    bool operator==(const Position& other) const noexcept { return x == other.x && y == other.y && z == other.z; }
};

/// Throws unless it is from 0 to 1.
void require_position(Position position);

/// The second coordinate of a position that gives only one. No low mode of a rectangle has a node there.
inline constexpr double default_y = 0.37;

enum class ShapeKind {
    none,         ///< The mode keeps its gains wherever it is struck
    sine,         ///< sin(m pi x): strings, and pressure in tubes
    free_bar,     ///< m is the wave number times the length; n is 1 for the antisymmetric modes
    cantilever,   ///< The same m, clamped at x = 0
    round_cosine, ///< J_m(n x) cos(2 pi m y)
    round_sine,   ///< J_m(n x) sin(2 pi m y)
    rectangle,    ///< sin(m pi x) sin(n pi y)
    sampled,      ///< Straight lines between values at evenly spaced points
    blend,        ///< The sum of its parts
    surface,      ///< Mode m of a Surface
    joined,       ///< Mode m of JoinedShapes; n is how much of it is on the part that is played, from 0 to 1
};

inline bool is_round(ShapeKind kind) noexcept {
    return kind == ShapeKind::round_cosine || kind == ShapeKind::round_sine;
}

/// A mode's or block's gains at each coordinate of a mechanical system, states x points.
struct ShapeSamples {
    ComplexMatrix heard;
    ComplexMatrix struck; ///< Empty where reciprocity makes it the same as `heard`

    const ComplexMatrix& at_input() const noexcept { return struck.size() == 0 ? heard : struck; }
};

struct ShapePart;
class JoinedShapes;

/// At a position, a mode's input gain is the shape's value, and its output gain that times `weight`.
struct Shape {
    ShapeKind kind = ShapeKind::none;
    double m = 0;
    double n = 0;
    Complex weight = 1;
    std::shared_ptr<const ShapeSamples> samples;
    Complex direct = 0; ///< Times both gains, the mode's share of D; an accelerometer has one
    std::shared_ptr<const std::vector<ShapePart>> parts{};
    double inverse_mass_per_kg = 0; ///< Where its value is 1; 0 if the model has no physical scale
    std::shared_ptr<const Surface> surface{};
    std::shared_ptr<const JoinedShapes> joined{};
};

/// It adds `share` times its value to a blend's input gain, and its own output gain to the blend's. It is no blend.
struct ShapePart {
    Shape shape;
    double share = 1;
};

inline constexpr Index most_shape_parts = 8;

/// The shape whose input and output gains are at `amount` of the way from those of one to those of the other.
Shape blend(const Shape& from, const Shape& to, double amount);

/// Calls `visit` with the shape, and with each part if it is a blend.
template <class Visit>
void for_each_part(const Shape& shape, const Visit& visit) {
    visit(shape);
    for (std::size_t k = 0; shape.parts && k < shape.parts->size(); ++k)
        visit((*shape.parts)[k].shape);
}

/// Throws unless its numbers are finite and it has all that its kind needs, for a block with so many states.
void validate(const Shape& shape, Index states = 1);

enum class Side { input, output };

/// Whether a position on that side changes its gain.
bool follows_position(const Shape& shape, Side side) noexcept;

/// Evaluates shapes. Making one allocates; using it does not.
class ShapeReader {
public:
    ShapeReader() = default;
    explicit ShapeReader(const std::vector<Shape>& shapes);

    /// The gain of `state` of a shape that was given to the constructor, or of any sampled shape.
    Complex gain(const Shape& shape, Side side, Position position, Index state = 0) const noexcept;

private:
    std::shared_ptr<const BesselTable> bessel_;
};

} // namespace modal
