#include "prepared_model.hpp"

#include "../base/large.hpp"
#include "../model/body_kind.hpp"
#include "../model/response.hpp"
#include "../model/sampling.hpp"
#include "resonator/attack.hpp"
#include "resonator/placed_taps.hpp"

#include <atomic>
#include <numeric>

namespace modal {
namespace {

std::uint64_t next_model_id() noexcept {
    static std::atomic<std::size_t> made{0};
    return ++made;
}

/// What lets a tilt or a position be followed in vectors.
void tabulate_gains(PreparedModel& model) {
    const Model& sampled = model.sampled;
    const ShapeKind kind = sampled.shapes.empty() ? ShapeKind::none : sampled.shapes[0].kind;
    const auto is_alike = [&](const Shape& shape) { return shape.kind == kind && shape.m + shape.n < 1e12; };
    if ((kind == ShapeKind::sine || kind == ShapeKind::rectangle) &&
        std::all_of(sampled.shapes.begin(), sampled.shapes.end(), is_alike))
        model.half_waves.resize(sampled.modes(), kind == ShapeKind::sine ? 1 : 2);
    model.octaves.resize(sampled.modes());
    for (Index k = 0; k < sampled.modes(); ++k) {
        const double freq_hz = sampled.poles[k].freq_hz;
        model.octaves(k) = freq_hz > 0 ? std::clamp(std::log2(freq_hz / model.fundamental_hz), -1e4, 1e4) : 0;
        for (Index axis = 0; axis < model.half_waves.cols(); ++axis)
            model.half_waves(k, axis) = axis == 0 ? sampled.shapes[k].m : sampled.shapes[k].n;
    }
}

PreparedPtr slice_of(const PreparedModel& whole, Index begin, Index end) {
    std::vector<Index> modes(end - begin);
    std::iota(modes.begin(), modes.end(), begin);
    PreparedModel slice{nullptr,
                        select_modes(whole.sampled, modes),
                        whole.shapes,
                        whole.fundamental_hz,
                        whole.strike_height,
                        whole.typed,
                        whole.rigid,
                        whole.cancellation};
    slice.sampled.fundamental_hz = whole.fundamental_hz;
    tabulate_gains(slice);
    return std::make_shared<const PreparedModel>(std::move(slice));
}

void cut_into_slices(PreparedModel& model) {
    constexpr Index most_slices = 40;
    const Index modes = model.sampled.modes();
    if (modes <= most_whole_modes)
        return;
    const Index each = round_up(std::max<Index>(4096, 1 + modes / most_slices), widest_vector);
    for (Index begin = 0; begin < modes; begin += each)
        model.slices.push_back(slice_of(model, begin, std::min(modes, begin + each)));
}

} // namespace

bool is_quick_to_prepare(const Model& model, double rate_hz) noexcept {
    // In units of a typed mode with one input and one output. A thousand take about 0.1 ms.
    const bool has_shaped_branch = model.timebase != Timebase::typed && !model.shapes.empty();
    Index work = model.modes() * (model.inputs() + model.outputs()) / 2 * (has_shaped_branch ? 4 : 1);
    work += 4 * count(model.fir);
    for (const Loop& loop : model.loops)
        work += count(loop.partials);
    for (const Block& block : model.blocks)
        work += 100 + block.a.size() * block.a.rows();
    const bool resampled = std::abs(own_rate_hz(model, rate_hz) / rate_hz - 1) >= 1e-7;
    return work <= limits::fit_modes && !resampled && model.attacks.empty();
}

PreparedPtr prepare_variant(const PreparedModel& like, Model sampled, std::shared_ptr<const PreparedAttacks> attacks) {
    PreparedModel variant{like.model, std::move(sampled), like.shapes,       like.fundamental_hz, like.strike_height,
                          like.typed, like.rigid,         like.cancellation, std::move(attacks)};
    variant.id = next_model_id();
    tabulate_gains(variant);
    return std::make_shared<const PreparedModel>(std::move(variant));
}

PreparedPtr prepare_strings(const PreparedPtr& plain, const std::vector<double>& unison_cents, bool mounted) {
    if (!mounted && unison_cents == std::vector{0.0})
        return plain;
    const Model& one = plain->sampled;
    const Index copies = count(unison_cents);
    if (one.modes() * copies > most_whole_modes)
        fail("a key would have ", one.modes() * copies, " modes; on a body or in a unison the limit is ",
             most_whole_modes);
    std::vector<std::pair<double, Index>> all; // The frequency, and the mode that it is a copy of
    for (Index k = 0; k < one.modes(); ++k)
        for (const double cents : unison_cents)
            all.emplace_back(one.poles[k].freq_hz * std::exp2(cents / 1200), k);
    std::sort(all.begin(), all.end());
    std::vector<Index> sources(all.size());
    std::transform(all.begin(), all.end(), sources.begin(), [](const auto& copy) { return copy.second; });
    PreparedModel strings = *plain;
    strings.sampled = select_modes(one, sources);
    for (Index k = 0; k < count(all); ++k) {
        strings.sampled.poles[k].freq_hz = all[k].first;
        scale_mode(strings.sampled, k, 1 / static_cast<double>(copies));
    }
    if (mounted) {
        Model named = one;
        named.kind = body_kind(*plain->model);
        strings.mount = std::make_shared<const Mount>(Mount(named).for_copies(sources, copies));
    }
    strings.copies = copies;
    strings.id = next_model_id();
    tabulate_gains(strings);
    return std::make_shared<const PreparedModel>(std::move(strings));
}

PreparedPtr prepare_model(ModelPtr model, double rate_hz) {
    if (!model)
        fail("there is no model to play");
    if (!model->loops.empty())
        model = share(with_loops_as_modes(*model));
    PreparedModel prepared;
    Model& sampled = prepared.sampled = at_rate(*model, rate_hz);
    if (const std::vector<Index> order = order_by_frequency(sampled); !std::is_sorted(order.begin(), order.end()))
        sampled = select_modes(sampled, order);
    normalise_inputs(sampled);
    prepared.shapes = ShapeReader(sampled.shapes);
    prepared.fundamental_hz = fundamental_hz(*model);
    prepared.strike_height = strike_height(*model, rate_hz);
    prepared.typed = model->timebase == Timebase::typed;
    // A filter is measured as the verbs measure it, at no rate. Typed modes are alike in whatever order they were
    // typed.
    const Cancellation measured = cancellation(prepared.typed ? sampled : *model);
    prepared.cancellation = std::max(measured.at_highest_peak, measured.at_largest_gain);
    prepared.rigid = is_rigid(*model, measured);
    if (!model->attacks.empty())
        prepared.attacks = std::make_shared<const PreparedAttacks>(model->attacks.begin(), model->attacks.end());
    prepared.model = std::move(model);
    if (prepared.branch_has_shapes())
        prepared.placed_taps = find_placed_taps(*prepared.model, rate_hz);
    prepared.id = next_model_id();
    tabulate_gains(prepared);
    cut_into_slices(prepared);
    if (is_large(sampled))
        return share_large(std::make_unique<const PreparedModel>(std::move(prepared)));
    return std::make_shared<const PreparedModel>(std::move(prepared));
}

} // namespace modal
