#pragma once

#include "model.hpp"

namespace modal {

/// The sounds between two strikes of one thing, such as a soft and a loud one. A plain mix of the two would cancel
/// wherever their phases differ. Here each partial is first turned into phase with its partner, and into tune if they
/// share no poles, and then its level goes over in even steps of dB. It leaves out attacks.
class LayerBlend {
public:
    /// Whether they are plain modes, alike in their ports and their timebase.
    static bool can_blend(const Model& from, const Model& to) noexcept;

    LayerBlend(Model from, Model to);

    /// 0 is the first, and 1 the second.
    Model at(double amount) const;

private:
    /// The modes of both that are heard as one.
    struct Tone {
        std::vector<Index> from;
        std::vector<Index> to;
        double shift_hz = 0;
        Eigen::ArrayXd from_size{}; ///< For each output
        Eigen::ArrayXd to_size{};
        Eigen::ArrayXcd likeness{}; ///< Their correlation
    };

    void group();
    void measure(Tone& tone) const;

    Model from_;
    Model to_;
    bool shares_poles_;
    std::vector<Tone> tones_;
    double from_size_ = 0;
    double to_size_ = 0;
};

/// For each output, the integral of the complex response of some modes times the conjugate of that of others, under a
/// window that favours the first third of a second. The first are moved by `shift_hz`.
Eigen::ArrayXcd heard_product(const Model& a, const std::vector<Index>& of_a, const Model& b,
                              const std::vector<Index>& of_b, double shift_hz = 0);

} // namespace modal
