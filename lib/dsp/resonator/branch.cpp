#include "branch.hpp"

#include "../../model/sampling.hpp"

namespace modal {
namespace {

constexpr Index most_layers = 6;
constexpr double level_fade_s = 0.005;

/// The model's gains at the player's ports: a matrix of 0 and 1, player's ports x model's.
Matrix routing(Index ports, Index model_ports) {
    Matrix route = Matrix::Zero(ports, model_ports);
    for (Index port = 0; port < ports; ++port)
        if (const Index partner = Ports::partner(port, model_ports); partner >= 0)
            route(port, partner) = 1;
    return route;
}

/// Whether the state of one block is of about the right size for the other.
bool alike(const Block& a, const Block& b, double rate_hz) {
    if (a.a.rows() != b.a.rows())
        return false;
    const auto within_two = [](double x, double y) { return x <= 2 * y && y <= 2 * x; };
    const ComplexMatrix unturned = a.a * std::polar(1.0, two_pi * (b.pole.freq_hz - a.pole.freq_hz) / rate_hz);
    return a.a == b.a || ((unturned - b.a).norm() < 0.05 && within_two(largest(a.b), largest(b.b)) &&
                          within_two(largest(a.c), largest(b.c)));
}

} // namespace

void SideBranch::load(const Model& sampled, Index ramp_samples, bool rigid) {
    const Matrix from_inlets = routing(count(ports_->inputs), sampled.inputs()).transpose();
    const Matrix to_outlets = routing(count(ports_->outputs), sampled.outputs());
    Layer layer{{}, {}, sampled.delay_samples, sampled.rate_hz, fundamental_hz(sampled)};
    for (const Matrix& tap : sampled.fir)
        layer.fir.emplace_back(to_outlets * tap * from_inlets);
    for (Block block : sampled.blocks) {
        block.b = block.b * from_inlets;
        block.c = to_outlets * block.c;
        Running running{block, ComplexVector::Zero(block.a.rows())};
        if (live_ > 0 && layer.blocks.size() < layers_.front().blocks.size()) {
            const Running& old = layers_.front().blocks[layer.blocks.size()];
            if (alike(old.block, block, sampled.rate_hz))
                running = {block, old.state, old.peak, old.level};
        }
        layer.blocks.push_back(std::move(running));
    }
    layers_.resize(ramp_samples > 0 ? live_ : 0);
    if (count(layers_) == most_layers)
        layers_.erase(std::min_element(layers_.begin(), layers_.end(), [](const Layer& a, const Layer& b) {
            return a.level.value() < b.level.value();
        }));
    for (Layer& old : layers_)
        old.level.go_to(0, ramp_samples);
    layer.level = Ramp(0);
    layer.level.go_to(1, ramp_samples);
    if (!layer.fir.empty() || !layer.blocks.empty())
        layers_.insert(layers_.begin(), std::move(layer));
    live_ = count(layers_);
    rigid_ = rigid;
}

void SideBranch::settle() noexcept {
    for (Layer& layer : layers_)
        layer.level.finish();
    while (live_ > 0 && layers_[live_ - 1].level.target() == 0)
        --live_;
    settled_ = true;
}

void SideBranch::clear() noexcept {
    for (Layer& layer : layers_)
        for (Running& running : layer.blocks) {
            running.state.setZero();
            running.peak = 0;
        }
}

void SideBranch::absorb(SideBranch& other) noexcept {
    for (Index k = 0;
         live_ > 0 && other.live_ > 0 && k < std::min(count(layers_[0].blocks), count(other.layers_[0].blocks)); ++k) {
        Running& own = layers_[0].blocks[k];
        const Running& more = other.layers_[0].blocks[k];
        if (own.state.size() == more.state.size())
            own.state += more.state;
        own.peak = std::max(own.peak, more.peak);
    }
    other.clear();
}

bool SideBranch::ringing() const noexcept {
    return std::any_of(layers_.begin(), layers_.begin() + live_, [](const Layer& layer) {
        return std::any_of(layer.blocks.begin(), layer.blocks.end(),
                           [](const Running& block) { return block.peak > 0; });
    });
}

void SideBranch::run_block(Running& running, const Layer& layer, const History& in, Chunks& out, Index samples,
                           const Pitch& pitch, double damping, double damper) const noexcept {
    const Block& block = running.block;
    ComplexVector& x = running.state;
    const bool audible = is_in_band(block.pole.freq_hz * pitch.mean(0, samples), layer.rate_hz);
    const double tilt = rigid_ ? 0 : ports_->tilt_db_per_octave;
    const double level = audible ? tilt_gain(tilt, block.pole.freq_hz, layer.fundamental_hz) : 0;
    if (level != running.level.target())
        running.level.go_to(level, settled_ ? 0 : static_cast<Index>(level_fade_s * layer.rate_hz));
    const double angle = two_pi * block.pole.freq_hz / layer.rate_hz;
    // All its poles move together, so that they still cancel as they did.
    const double radius = std::exp(std::min((1 - damping) * block.pole.decay_per_s / layer.rate_hz - damper, 600.0));
    Complex shift = 1;
    for (Index n = 0; n < samples; ++n) {
        if (n == 0 || !pitch.steady)
            shift = std::polar(radius, std::min(angle * pitch.ratios(n), pi) - angle);
        for (Index i = 0; audible && i < block.b.cols(); ++i)
            x += block.b.col(i) * in.at(i, layer.delay_samples)[n];
        const double gain = layer.level.value(n) * running.level.value(n);
        for (Index o = 0; o < block.c.rows(); ++o)
            out(n, o) += gain * block.c.row(o).transpose().cwiseProduct(x).sum().real();
        for (Index j = 0; j < x.size(); ++j) {
            const Complex value = times(x(j), shift);
            for (Index i = 0; i < j; ++i)
                x(i) += times(block.a(i, j), value);
            x(j) = times(block.a(j, j), value);
        }
    }
    running.level.advance(samples);
}

void SideBranch::process(const History& in, bool driven, Chunks& out, Index samples, const Pitch& pitch, double damping,
                         double damper) noexcept {
    for (Index index = 0; index < live_; ++index) {
        Layer& layer = layers_[index];
        for (Index o = 0; driven && !layer.fir.empty() && o < out.cols(); ++o) {
            Chunk sum = Chunk::Zero();
            for (Index tap = 0; tap < count(layer.fir); ++tap)
                for (Index i = 0; i < layer.fir[tap].cols(); ++i)
                    sum.head(samples) += layer.fir[tap](o, i) * Eigen::Map<const Vector>(in.at(i, tap), samples);
            for (Index n = 0; n < samples; ++n)
                out(n, o) += layer.level.value(n) * sum(n);
        }
        for (Running& running : layer.blocks) {
            if (!driven && running.peak == 0)
                continue;
            run_block(running, layer, in, out, samples, pitch, damping, damper);
            // Its states can differ widely in size, so they must fall further than a mode's.
            const double energy = running.state.squaredNorm();
            running.peak = std::max(running.peak, energy);
            if (!std::isfinite(energy) || (!driven && energy < running.peak * std::pow(died_away, 4))) {
                running.state.setZero();
                running.peak = 0;
            }
        }
        layer.level.advance(samples);
    }
    while (live_ > 0 && layers_[live_ - 1].level.value() == 0 && !layers_[live_ - 1].level.moving())
        --live_;
    settled_ = false;
}

} // namespace modal
