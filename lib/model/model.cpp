#include "model.hpp"

#include "../base/large.hpp"

#include <algorithm>
#include <numeric>

namespace modal {

Matrix& Model::tap(Index n) {
    if (n >= count(fir))
        fir.resize(n + 1, Matrix::Zero(outputs(), inputs()));
    return fir[n];
}

ModelPtr share(Model model) {
    validate(model);
    if (is_large(model))
        return share_large(std::make_unique<const Model>(std::move(model)));
    return std::make_shared<const Model>(std::move(model));
}

double fundamental_hz(const Model& model) {
    if (model.fundamental_hz > 0)
        return model.fundamental_hz;
    double lowest_hz = 0;
    const auto consider = [&](double freq_hz) {
        if (freq_hz > 0 && (lowest_hz == 0 || freq_hz < lowest_hz))
            lowest_hz = freq_hz;
    };
    for (const Pole& pole : model.poles)
        consider(pole.freq_hz);
    for (const Block& block : model.blocks)
        consider(block.pole.freq_hz);
    for (const Loop& loop : model.loops)
        consider(loop.freq_hz);
    return lowest_hz;
}

bool has_shapes(const Model& model) {
    return !model.shapes.empty() || std::any_of(model.blocks.begin(), model.blocks.end(),
                                                [](const Block& block) { return block.shape.kind != ShapeKind::none; });
}

bool is_dormant(const Model& model, Index mode) {
    return !model.shapes.empty() && model.shapes[mode].kind == ShapeKind::sampled &&
           (model.input_gains.row(mode).isZero(0) || model.output_gains.row(mode).isZero(0));
}

Index pole_count(const Model& model) {
    Index poles = 0;
    for (Index k = 0; k < model.modes(); ++k)
        poles += is_dormant(model, k) ? 0 : 1;
    for (const Block& block : model.blocks)
        poles += block.a.rows();
    for (const Loop& loop : model.loops)
        poles += count(loop.partials);
    return poles;
}

Model select_modes(const Model& model, const std::vector<Index>& modes) {
    Model selected{model.timebase,
                   model.rate_hz,
                   model.delay_samples,
                   model.fundamental_hz,
                   {},
                   model.input_gains(modes, Eigen::indexing::all),
                   model.output_gains(modes, Eigen::indexing::all),
                   {},
                   model.blocks,
                   model.fir,
                   model.loops,
                   model.attacks,
                   model.kind};
    selected.poles.reserve(modes.size());
    for (const Index k : modes) {
        selected.poles.push_back(model.poles[k]);
        if (!model.shapes.empty())
            selected.shapes.push_back(model.shapes[k]);
    }
    return selected;
}

Model without_dormant(const Model& model) {
    std::vector<Index> awake;
    for (Index k = 0; k < model.modes(); ++k)
        if (!is_dormant(model, k))
            awake.push_back(k);
    return select_modes(model, awake);
}

std::vector<Index> order_by_frequency(const Model& model) {
    std::vector<Index> order(model.poles.size());
    std::iota(order.begin(), order.end(), 0);
    const auto lower = [&](Index a, Index b) { return model.poles[a].freq_hz < model.poles[b].freq_hz; };
    if (!std::is_sorted(order.begin(), order.end(), lower))
        std::stable_sort(order.begin(), order.end(), lower);
    return order;
}

void scale_mode(Model& model, Index mode, Complex factor) {
    model.output_gains.row(mode) *= factor;
    if (!model.shapes.empty())
        model.shapes[mode].weight *= factor;
}

void normalise_inputs(Model& model) {
    for (Index k = 0; k < model.modes(); ++k) {
        if (!model.shapes.empty() && model.shapes[k].kind != ShapeKind::none)
            continue;
        Index port = 0;
        model.input_gains.row(k).cwiseAbs2().maxCoeff(&port);
        const Complex size = model.input_gains(k, port);
        if (size != 1.0 && std::norm(size) > 0) {
            model.input_gains.row(k) /= size;
            model.output_gains.row(k) *= size;
        }
    }
}

Model with_loops_as_modes(const Model& model) {
    Model plain = model;
    plain.loops.clear();
    std::vector<Complex> gains;
    for (const Loop& loop : model.loops)
        for (const Partial& partial : loop.partials) {
            plain.poles.push_back({loop.freq_hz * partial_ratio(partial.number, loop.stiffness), partial.decay_per_s});
            gains.push_back(partial.gain);
        }
    plain.input_gains.conservativeResizeLike(ComplexMatrix::Ones(plain.modes(), model.inputs()));
    plain.output_gains.conservativeResize(plain.modes(), model.outputs());
    for (Index k = 0; k < count(gains); ++k)
        plain.output_gains.row(model.modes() + k).setConstant(gains[k]);
    if (!plain.shapes.empty())
        plain.shapes.resize(plain.poles.size());
    return plain;
}

void scale_block(Block& block, Complex factor) {
    block.c *= factor;
    block.shape.weight *= factor;
}

void premix_block(Block& block, const ComplexMatrix& left) {
    block.b = left * block.b;
    if (const auto& samples = block.shape.samples)
        block.shape.samples =
            std::make_shared<const ShapeSamples>(ShapeSamples{samples->heard, left * samples->at_input()});
}

std::string describe(const Model& model) {
    const auto counted = [](Index number, const char* noun) {
        return words(number, " ", noun, number == 1 ? "" : "s");
    };
    std::string text =
        words(counted(pole_count(model), "mode"), ", ", model.inputs(), " in, ", model.outputs(), " out");
    if (model.timebase == Timebase::continuous)
        text += ", continuous";
    if (model.timebase == Timebase::discrete)
        text += words(", discrete at ", model.rate_hz, " Hz");
    if (const double lowest_hz = fundamental_hz(model); lowest_hz > 0)
        text += words(", fundamental ", lowest_hz, " Hz");
    if (!model.blocks.empty())
        text += words(", ", counted(count(model.blocks), "coupled block"));
    if (!model.fir.empty())
        text += words(", ", counted(count(model.fir), "FIR tap"));
    if (!model.loops.empty())
        text += words(", ", counted(count(model.loops), "loop"));
    if (!model.attacks.empty())
        text += words(", ", counted(count(model.attacks), "attack"));
    return has_shapes(model) ? text + ", with shapes" : text;
}

} // namespace modal
