#pragma once

#include "../assembly.hpp"
#include "../join.hpp"
#include "part.hpp"

namespace modal {

/// A part as it stands in an assembly.
struct Placed {
    const Part* part;
    Index first = 0;  ///< Of its modes there
    double ratio = 1; ///< Of its frequencies
    double scale = 1; ///< Of its shapes
    bool struck = false;

    auto of(const ComplexVector& shape) const { return shape.segment(first, part->model().modes()).array(); }
};

/// Puts an assembly together.
class Layout {
public:
    Placed add(const Part& part, double ratio, double scale, bool struck = false);
    /// Glue and air tie it to `body` at its `bridge`, or with none to the ground.
    void fasten(const Attachment& attachment, const Placed& to, const Placed* body = nullptr,
                std::optional<Position> bridge = std::nullopt);
    /// Stands the copies on a body, whose modes have these shapes at the bridge. The springs are for a ratio of 1.
    void mount(const std::vector<Placed>& copies, const Vector& springs, double static_spring, const Placed& body,
               const Vector& shapes);

    Assembly assembly() const;

private:
    /// A port's column is 0 but for some runs of modes.
    struct Run {
        Index first;
        Vector values;
    };
    struct Port {
        std::vector<Run> runs;
        double stiffness = 0;
        double resistance = 0;
        bool pulls_last = false; ///< Its displacement is a force on the port before it
    };
    Run add_mass(double mass);

    std::vector<Complex> poles_;
    std::vector<Port> ports_;
};

} // namespace modal
