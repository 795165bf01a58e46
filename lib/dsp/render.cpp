#include "render.hpp"

#include "../model/sampling.hpp"
#include "../model/transforms.hpp"
#include "bank.hpp"

namespace modal {
namespace {

/// A bank after a one-sample impulse.
class Ringing {
public:
    Ringing(const ModelPtr& model, double rate_hz, Index input)
        : bank_(std::make_unique<Bank>(model->inputs(), model->outputs())),
          in_(Chunks::Zero(chunk_samples, model->inputs())), out_(chunk_samples, model->outputs()) {
        require_pair(*model, 0, input);
        bank_->prepare(rate_hz);
        bank_->set_model(model);
        if (model->attacks.empty())
            in_(0, input) = 1;
        else
            bank_->strike(1 / strike_height(*model, rate_hz), input);
    }

    const Chunks& next() {
        std::array<const double*, limits::ports> in{};
        std::array<double*, limits::ports> out{};
        for (Index i = 0; i < in_.cols(); ++i)
            in[i] = &in_(0, i);
        for (Index o = 0; o < out_.cols(); ++o)
            out[o] = &out_(0, o);
        bank_->process(in.data(), nullptr, out.data(), chunk_samples);
        in_.row(0).setZero();
        return out_;
    }

private:
    std::unique_ptr<Bank> bank_;
    Chunks in_;
    Chunks out_;
};

} // namespace

Matrix render_impulse(const ModelPtr& model, double rate_hz, Index samples, Index input) {
    Ringing ringing(model, rate_hz, input);
    Matrix response(samples, model->outputs());
    for (Index start = 0; start < samples; start += chunk_samples) {
        const Index length = std::min(chunk_samples, samples - start);
        response.middleRows(start, length) = ringing.next().topRows(length);
    }
    return response;
}

double ringing_time_s(const Model& model) {
    const Model plain = with_loops_as_modes(model);
    const Vector heights = plain.input_gains.rowwise().norm().cwiseProduct(plain.output_gains.rowwise().norm());
    const double least = from_db(-90) * largest(heights);
    double longest_s = 0;
    for (Index k = 0; k < plain.modes(); ++k)
        if (heights(k) > least)
            longest_s = std::max(longest_s, std::log(heights(k) / least) / plain.poles[k].decay_per_s);
    for (const Block& block : plain.blocks)
        longest_s = std::max(longest_s, (1.5 + 0.25 * static_cast<double>(block.a.rows())) * block.pole.t60_s());
    for (const Attack& attack : plain.attacks)
        longest_s = std::max(longest_s, static_cast<double>(attack.samples->rows()) / attack.rate_hz);
    const auto lead = static_cast<double>(std::max(count(plain.fir), plain.delay_samples));
    return longest_s + lead / own_rate_hz(plain, reference_rate_hz);
}

double strike_peak(const ModelPtr& model, double rate_hz) {
    for (const Block& block : model->blocks)
        if (block.pole.decay_per_s == 0)
            fail("a strike has no peak: repeated lossless poles, such as a free mass has, grow for ever");
    const Model sampled = at_rate(with_loops_as_modes(*model), rate_hz);
    const Index lead = std::max(count(sampled.fir), sampled.delay_samples);
    // This runs between two audio blocks, so its work is bounded.
    constexpr double most_mode_samples = 1e8;
    const double work = static_cast<double>((pole_count(*model) + 64) * model->inputs() * model->outputs());
    const Index samples =
        lead + static_cast<Index>(std::clamp(most_mode_samples / work, 2048.0, std::max(2048.0, 10 * rate_hz)));
    double peak = 0;
    for (Index input = 0; input < model->inputs(); ++input) {
        const auto could_be_higher = [&](Index n) {
            double bound = 0;
            for (Index k = 0; k < sampled.modes(); ++k)
                bound += std::abs(sampled.input_gains(k, input)) * largest(sampled.output_gains.row(k)) *
                         std::exp(-sampled.poles[k].decay_per_s * static_cast<double>(n - lead) / rate_hz);
            return !model->blocks.empty() || bound > peak;
        };
        Ringing ringing(model, rate_hz, input);
        for (Index n = 0; n < samples && (n <= lead || n % 4096 != 0 || could_be_higher(n)); n += chunk_samples)
            peak = std::max(peak, largest(ringing.next()));
    }
    return peak * strike_height(*model, rate_hz);
}

Model normalize(const ModelPtr& model, double peak, double rate_hz) {
    if (!(peak > 0))
        fail("the peak must be above 0");
    const double now = strike_peak(model, rate_hz);
    if (now == 0)
        fail("the model is silent, so no gain gives it a peak");
    return amplify(*model, peak / now);
}

} // namespace modal
