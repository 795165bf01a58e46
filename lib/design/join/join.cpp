#include "../../model/mount.hpp"
#include "hearing.hpp"

namespace modal {
namespace {

/// At a strength of 0 the body still moves this much, or there would be nothing to hear of it.
constexpr double least_strength = 0.01;
/// At this strength, a body that is glued on is as heavy as the model.
constexpr double even_strength = 0.5;
/// A note is in tune within so many cents. It is split if its lowest partial has less than that share of its energy in
/// the model.
constexpr double tuned_cents = 3;
constexpr double least_root_share = 0.75;

bool replaces_mount(const Attachments::value_type& entry) noexcept {
    return entry.second.kind == AttachmentKind::glue || entry.second.kind == AttachmentKind::air;
}

void validate_attachments(const Attachments& attachments) {
    if (count(attachments) > limits::attachments)
        fail("there are more things on it than the limit of ", limits::attachments, "; 'add INDEX off' removes one");
    for (const auto& [index, one] : attachments) {
        const bool is_mass = one.kind == AttachmentKind::mass || one.kind == AttachmentKind::tuned;
        if (is_mass && one.amount != 0)
            require_within(one.amount, 1e-9, 1000, "a mass over the model's own");
        else
            require_within(one.amount, 0, one.kind == AttachmentKind::air ? 1000 : 1, "the amount");
        if (one.kind == AttachmentKind::tuned)
            require_within(one.freq_hz, 0.1, 1e6, "the frequency of a tuned damper");
        require_position(one.position);
    }
}

/// The parts and settings of one join.
class Joinery {
public:
    Joinery(const Model& model, const Model* body, const JoinSettings& settings)
        : settings_(settings), part_(model, !settings.on_model.empty(), "the model"), mount_(part_.model()),
          mounted_(body != nullptr &&
                   std::none_of(settings.on_model.begin(), settings.on_model.end(), replaces_mount)) {
        if (mount_.root() < 0)
            fail("the model is silent");
        if (body == nullptr)
            return;
        body_.emplace(*body, !mounted_ || !settings.on_body.empty(), "the body");
        const double strength = std::max(settings.strength, least_strength);
        body_scale_ = std::sqrt(body_->mass() / part_.mass()) * std::pow(strength / even_strength, 2);
        if (!mounted_)
            return;
        const Support support(body_->model(), settings.bridge);
        bridge_shapes_ = body_->shapes(support.position);
        body_scale_ = std::sqrt(mount_.mobility_factor(support, 1, strength) * support.mobilities.sum()) /
                      bridge_shapes_.head(body_->model().modes()).norm();
    }

    Joined solve(Progress progress) const {
        const bool tunes = settings_.tune && body_;
        Mount::Pull pull;
        if (tunes)
            pull = mounted_ ? pull_of_mount(1, count(settings_.unison_cents)) : pull_of_glue(progress.part(0, 0.5));
        Built built = build(pull.semitones, true);
        AssemblyModes modes(built.assembly, progress.part(0, 0.8));
        // The pull of a mount is only foreseen. Where the note has one pitch, it is checked, and corrected once.
        if (tunes && mounted_ && settings_.on_model.empty() && settings_.unison_cents == std::vector{0.0}) {
            Mount::Pull left = root_of(built, modes);
            if (!left.splits && std::abs(100 * left.semitones) > tuned_cents) {
                built = build(pull.semitones + left.semitones, true);
                modes = AssemblyModes(built.assembly, progress.part(0, 0.8));
                left = root_of(built, modes);
            }
            pull.splits = left.splits || std::abs(100 * left.semitones) > tuned_cents;
        }
        const Placed* const body = built.body ? &*built.body : nullptr;
        return {joined_model(modes, built.copies, body, settings_.mix, progress.part(0.8, 1)), modes.residual_db(),
                pull.splits};
    }

private:
    struct Built {
        Assembly assembly;
        std::vector<Placed> copies{};
        std::optional<Placed> body{};
    };

    Placed add_body(Layout& layout) const {
        const Placed body = layout.add(*body_, 1, body_scale_);
        for (const auto& [index, attachment] : settings_.on_body)
            layout.fasten(attachment, body);
        return body;
    }

    /// On so many copies that move together.
    Mount::Pull pull_of_mount(double ratio, Index copies) const {
        Layout layout;
        add_body(layout);
        const Assembly body = layout.assembly();
        Vector bridge = Vector::Zero(body.poles.size());
        bridge.head(bridge_shapes_.size()) = bridge_shapes_ * (body_scale_ * std::sqrt(copies));
        return mount_.pull([&](Complex s) { return s * compliance(body, s, bridge, bridge); }, ratio);
    }

    /// Glue pulls too hard to be foreseen, so the whole is solved until its root is where it is without a body.
    Mount::Pull pull_of_glue(Progress progress) const {
        const auto root_after = [&](double semitones, bool joined) {
            const Built built = build(semitones, joined);
            return root_of(built, AssemblyModes(built.assembly, progress.part(0, 0)));
        };
        const double wanted = root_after(0, false).semitones;
        double undone = 0;
        for (int round = 0; round < 8; ++round) {
            const Mount::Pull found = root_after(undone, true);
            if (found.splits)
                break;
            undone += found.semitones - wanted;
            if (std::abs(100 * (found.semitones - wanted)) < tuned_cents)
                return {undone};
        }
        return {0, true};
    }

    /// How far the mode that has most of the root is from it.
    Mount::Pull root_of(const Built& built, const AssemblyModes& modes) const {
        const double own = part_.model().poles[mount_.root()].s().imag();
        double most = 0;
        Mount::Pull root{0, true};
        for (Index mode = 0; mode < modes.size(); ++mode) {
            const Complex pole = modes.pole(mode);
            if (!(pole.imag() > own / 2 && pole.imag() < 2 * own))
                continue;
            const ComplexVector shape = modes.shape(mode);
            Complex together = 0;
            double share = 0;
            for (Index copy = 0; copy < count(settings_.unison_cents); ++copy) {
                together += built.copies[copy].of(shape)(mount_.root());
                share += shares_of(built.copies[copy], pole, shape).sum();
            }
            if (std::norm(together) > most) {
                most = std::norm(together);
                root = {12 * std::log2(pole.imag() / own), share < least_root_share};
            }
        }
        return root;
    }

    /// With the struck copies lowered by `semitones`. Unless they are `joined`, nothing ties them to the body.
    Built build(double semitones, bool joined) const {
        Layout layout;
        Built built;
        // A copy keeps its impedance, as the strings of one instrument roughly do.
        const auto add_copy = [&](double ratio, bool struck) {
            built.copies.push_back(layout.add(part_, ratio, std::sqrt(ratio), struck));
        };
        for (const double cents : settings_.unison_cents)
            add_copy(std::exp2(cents / 1200 - semitones / 12), true);
        for (const double freq_hz : settings_.drones_hz) {
            const double ratio = freq_hz / part_.model().fundamental_hz;
            add_copy(ratio * std::exp2(mounted_ && settings_.tune ? -pull_of_mount(ratio, 1).semitones / 12 : 0),
                     false);
        }
        if (body_ && joined)
            built.body = add_body(layout);
        for (const auto& entry : settings_.on_model)
            for (const Placed& copy : built.copies)
                if (replaces_mount(entry) ? joined : copy.struck)
                    layout.fasten(entry.second, copy, built.body ? &*built.body : nullptr, settings_.bridge);
        if (mounted_ && built.body)
            layout.mount(built.copies, mount_.springs, mount_.static_spring, *built.body, bridge_shapes_);
        built.assembly = layout.assembly();
        return built;
    }

    const JoinSettings& settings_;
    Part part_;
    Mount mount_;
    bool mounted_;
    std::optional<Part> body_;
    double body_scale_ = 1;
    Vector bridge_shapes_;
};

} // namespace

void validate(const JoinSettings& settings) {
    require_within(settings.strength, 0, 1, "the strength");
    require_within(settings.mix, 0, 1, "the mix");
    require_position(settings.bridge.value_or(Position{}));
    require_unison(settings.unison_cents);
    require_within(static_cast<double>(settings.drones_hz.size()), 0, limits::drones, "the number of drones");
    for (const double freq_hz : settings.drones_hz)
        require_within(freq_hz, 1, 1e5, "the frequency of each drone");
    validate_attachments(settings.on_model);
    validate_attachments(settings.on_body);
    if (std::any_of(settings.on_body.begin(), settings.on_body.end(), replaces_mount))
        fail("glue and air go on the model that is played, and tie it to the body");
    Index joints = count(settings.on_body);
    for (const auto& entry : settings.on_model)
        joints += count(settings.unison_cents) + (replaces_mount(entry) ? count(settings.drones_hz) : 0);
    if (joints > limits::joints)
        fail("all copies together would have ", joints, " things on them, past the limit of ", limits::joints);
}

Joined join(const Model& model, const Model* body, const JoinSettings& settings, Progress progress) {
    validate(settings);
    const Index copies = count(settings.unison_cents) + count(settings.drones_hz);
    if (body == nullptr && settings.on_model.empty() && copies == 1 && settings.unison_cents[0] == 0)
        return {model, to_db(0)};
    const Index modes = copies * std::max(model.modes(), pole_count(model)) +
                        (body != nullptr ? std::max(body->modes(), pole_count(*body)) : 0);
    if (modes > limits::joined_modes)
        fail("the whole would have ", modes, " modes, past the limit of ", limits::joined_modes,
             "; use [modes strongest]");
    return Joinery(model, body, settings).solve(progress);
}

} // namespace modal
