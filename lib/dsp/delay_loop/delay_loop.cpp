#include "../delay_loop.hpp"

#include "../../base/large.hpp"
#include "../parts/keeper.hpp"

#include <atomic>

namespace modal {
namespace {

constexpr double highest_rate_hz = 4e6;
/// The one that rings, its spare, and the trial.
constexpr std::size_t loop_copies = 3;

} // namespace

struct DelayLoop::Lines {
    std::weak_ptr<const Workshop> maker;
    std::vector<Ensemble> copies{};
    Ready rows{}; ///< Of plain loops for a new rate: the model that goes on
};

struct DelayLoop::Workshop : std::enable_shared_from_this<Workshop> {
    Ready make(const ModelPtr& model, double own_rate_hz, const Kernel& kernel) {
        keeper.collect();
        auto lines = std::make_unique<Lines>(Lines{weak_from_this()});
        while (lines->copies.size() < loop_copies)
            lines->copies.emplace_back(model, own_rate_hz, kernel);
        return keeper.keep(model ? share_large(std::move(lines)) : Ready(std::move(lines)));
    }

    Keeper keeper;
    std::atomic<double> rate_hz{0};
};

DelayLoop::DelayLoop(const Kernel& kernel)
    : kernel_(&kernel), workshop_(std::make_shared<Workshop>()), trial_(kernel, nullptr), copies_(kernel, &trial_) {
    start_at(rate_hz_);
}

template <class Change>
void DelayLoop::for_all(const Change& change) noexcept {
    std::size_t number = 0;
    for (RingingLoops& loops : copies_.all())
        change(loops, number++);
    change(trial_, number);
}

void DelayLoop::start_at(double rate_hz) {
    const Ready rows = given_ ? workshop_->make(model(), rate_hz, *kernel_) : nullptr;
    const Ready plain = workshop_->make(nullptr, rate_hz, *kernel_);
    for (RingingLoops& loops : copies_.all())
        loops.reserve(rate_hz);
    trial_.reserve(rate_hz);
    given_ = plain->rows = rows;
    workshop_->rate_hz = rate_hz_ = rate_hz;
    const auto start = [this](const Event& event, Index) {
        const auto lines = std::const_pointer_cast<Lines>(std::static_pointer_cast<const Lines>(event.payload));
        const Ready model = std::exchange(lines->rows, nullptr);
        for_all([&](RingingLoops& loops, std::size_t k) {
            loops.start({lines, &lines->copies[k]}, model ? EnsemblePtr(model, &model->copies[k]) : nullptr);
        });
    };
    post(Event::of(Event::Kind::control, start, plain));
}

void DelayLoop::prepare(double rate_hz) {
    if (!(rate_hz >= 4 * lowest_loop_hz && rate_hz <= highest_rate_hz))
        fail("a delay loop cannot run at ", rate_hz, " Hz");
    if (rate_hz != rate_hz_)
        start_at(rate_hz);
}

std::function<DelayLoop::Ready()> DelayLoop::preparer(ModelPtr model) const {
    if (!model || (model->loops.empty() && pole_count(*model) > 0))
        fail("the model has no loops; [modal2loop] finds them, and sends them from its second outlet");
    return [workshop = workshop_, model = std::move(model), kernel = kernel_] {
        return workshop->make(model, workshop->rate_hz, *kernel);
    };
}

void DelayLoop::take_ready(const Ready& ready) {
    if (!ready)
        fail("there is no model to play");
    const Ensemble& first = ready->copies[0];
    const bool fits = first.rate_hz == rate_hz_ && ready->maker.lock() == workshop_;
    given_ = fits ? ready : make_ready(first.model);
    const auto swap = [this](const Event& event, Index) {
        const auto lines = std::const_pointer_cast<Lines>(std::static_pointer_cast<const Lines>(event.payload));
        for_all([&](RingingLoops& loops, std::size_t k) { loops.swap_in({lines, &lines->copies[k]}); });
    };
    post(Event::of(Event::Kind::control, swap, given_));
}

bool DelayLoop::collect() const {
    return workshop_->keeper.collect() > 2; // The plain loops, and one model's
}

void DelayLoop::set_model(ModelPtr model) {
    take_ready(make_ready(std::move(model)));
    collect();
}

ModelPtr DelayLoop::model() const noexcept {
    return given_ ? given_->copies[0].model : nullptr;
}

template <class Change>
void DelayLoop::change_spec(const Change& change) noexcept {
    given_ = nullptr;
    post([this, change] {
        LoopSpec spec = trial_.spec();
        change(spec);
        for_all([&](RingingLoops& loops, std::size_t) { loops.set_spec(spec); });
    });
}

void DelayLoop::set_freq_hz(double freq_hz) {
    if (!(freq_hz >= lowest_loop_hz && freq_hz < infinity))
        fail("the frequency must be finite and at least ", lowest_loop_hz, " Hz");
    given_ = nullptr;
    post([this, freq_hz] { for_all([&](RingingLoops& loops, std::size_t) { loops.set_freq_hz(freq_hz); }); });
}

void DelayLoop::set_decay(const DecayTimes& decay) {
    decay.validate();
    change_spec([decay](LoopSpec& spec) {
        spec.decay = decay;
        spec.filter.reset();
    });
}

void DelayLoop::set_odd(bool odd) {
    change_spec([odd](LoopSpec& spec) { spec.odd = odd; });
}

void DelayLoop::set_stiffness(double stiffness) {
    require_within(stiffness, 0, 1, "the stiffness");
    change_spec([stiffness](LoopSpec& spec) { spec.stiffness = stiffness; });
}

void DelayLoop::set_filter(const Biquad& filter) {
    change_spec([passive = require_passive(filter)](LoopSpec& spec) { spec.filter = passive; });
}

void DelayLoop::set_position(double position) {
    require_within(position, 0, 1, "a position");
    post([this, position] { for_all([&](RingingLoops& loops, std::size_t) { loops.set_position(position); }); });
}

void DelayLoop::overrule_freq_hz(double freq_hz) {
    set_fundamental_hz(freq_hz);
    post([this] { copies_.main().overrule_signal(); });
}

void DelayLoop::strike(double amplitude, Index input, Index delay_samples) noexcept {
    if (input == 0)
        post_strike(amplitude, 0, delay_samples);
}

void DelayLoop::launch(const Strike& strike, double freq_hz) noexcept {
    copies_.strike(strike, copies_.main().hear_pitch(freq_hz));
}

void DelayLoop::silence() noexcept {
    for (RingingLoops& loops : copies_.all())
        loops.clear();
}

template <class Sample>
void DelayLoop::process_as(const Sample* in, const Sample* freq_hz, Sample* out, Index samples) noexcept {
    RingingLoops& main = copies_.main();
    const auto pitch_at = [&](Index n) {
        return main.hear_pitch(freq_hz != nullptr && samples > 0 ? freq_hz[std::clamp<Index>(n, 0, samples - 1)] : 0);
    };
    if (!copies_.busy() && !has_events() && is_silent(in, samples)) {
        pitch_at(samples);
        rest();
        std::fill_n(out, samples, 0);
        return;
    }
    const FlushDenormals flush;
    play_events(freq_hz, samples);
    for (Index start = 0; start < samples; start += chunk_samples) {
        const Index length = std::min(chunk_samples, samples - start);
        const double peak = take(*kernel_, in + start, main.input(), length);
        if (freq_hz == nullptr || std::memcmp(freq_hz + start, freq_hz + start + 1, (length - 1) * sizeof(Sample)) == 0)
            main.semitones().setConstant(pitch_at(start));
        else
            for (Index n = 0; n < length; ++n)
                main.semitones()(n) = pitch_at(start + n);
        main.process(length, peak);
        out_.col(0).head(length) = main.output().head(length);
        copies_.play_spares([&](RingingLoops& spare) {
            spare.semitones() = main.semitones();
            std::fill_n(spare.input(), length, 0);
            spare.process(length, 0);
            out_.col(0).head(length) += spare.output().head(length);
            spare.rejoin(main, length);
        });
        limit(out_, length);
        give(*kernel_, out_.data(), out + start, length);
    }
}

void DelayLoop::process(const float* in, const float* freq_hz, float* out, Index samples) noexcept {
    process_as(in, freq_hz, out, samples);
}

void DelayLoop::process(const double* in, const double* freq_hz, double* out, Index samples) noexcept {
    process_as(in, freq_hz, out, samples);
}

} // namespace modal
