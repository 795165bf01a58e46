// Recordings as people make them: one bell among all that can go wrong.
#include "../support/playing.hpp"
#include "design/fit.hpp"
#include "model/response.hpp"

#include <numeric>

using namespace modal;
using namespace modal::test;

namespace {

constexpr double take_rate_hz = 16000;

Index take_samples(double time_s) {
    return static_cast<Index>(time_s * take_rate_hz);
}

std::string all_notes(const Fit& fit) {
    std::string text;
    for (const std::string& note : fit.notes)
        text += note + "\n";
    return text;
}

/// A bell, and each fault with a chance of one half.
struct Mixture {
    explicit Mixture(unsigned seed) : random(seed) {
        const double root_hz = random.uniform(300, 1100);
        const double decay = ln_1000 / random.uniform(0.8, 5);
        bell = {{root_hz, 0.5, decay}, {2.76 * root_hz, 0.25, 2 * decay, 1}, {5.4 * root_hz, 0.12, 4 * decay, 2}};
        onsets = {take_samples(random.uniform(0.5, 1))};
        while (onsets.size() < 3 && chance())
            onsets.push_back(onsets.back() + take_samples(random.uniform(1, 1.6)));
        sound = 1e-4 * random.noise(onsets.back() + take_samples(random.uniform(1.5, 2.5)));
        for (const Index onset : onsets)
            add(onset, random.uniform(0.5, 1) * closed_form(bell, take_rate_hz, sound.size()));
        if (chance()) {
            const Vector noise = knock();
            add(take_samples(random.uniform(0, 0.25)), noise);
        }
        if (chance())
            sound += at_level(random.noise(sound.size()), -50, -32);
        if (chance())
            sound += at_level(hum(), -50, -30);
        if (chance())
            sound += at_level(rumble(), -40, -25);
        if (chance())
            sound = sound.cwiseMin(0.3).cwiseMax(-0.3);
        if (const Index fade = take_samples(random.uniform(0.3, 0.8)); chance())
            sound.tail(fade).array() *= Eigen::ArrayXd::LinSpaced(fade, 1, 0);
    }

    bool chance() { return random.uniform(0, 1) < 0.5; }
    void add(Index start, const Vector& more) { sound.tail(sound.size() - start) += more.head(sound.size() - start); }
    /// Compilers differ in the order of two draws in one expression, so the level is drawn here.
    Vector at_level(const Vector& fault, double least_db, double most_db) {
        return from_db(random.uniform(least_db, most_db)) * fault;
    }
    Vector knock() {
        return at_level(closed_form(random.modes(8, 90, 1500, 0.03, 0.1), take_rate_hz, sound.size()), -30, -12);
    }
    Vector hum() {
        const double mains_hz = (chance() ? 50 : 60) + random.uniform(-0.05, 0.05);
        return closed_form({{mains_hz, 1, 0, 1}, {2 * mains_hz, 0.3, 0, 2}, {3 * mains_hz, 0.5, 0}}, take_rate_hz,
                           sound.size());
    }
    Vector rumble() {
        const Vector white = random.noise(sound.size());
        const Vector noise = driven({{random.uniform(5, 25), 1, 60}}, take_rate_hz, white);
        return noise * std::sqrt(static_cast<double>(noise.size())) / noise.norm();
    }

    Random random;
    std::vector<TypedMode> bell;
    std::vector<Index> onsets;
    Vector sound;
};

/// The most that a quarter of a second is louder than an earlier one, down to 60 dB under the first.
double swell_db(const Vector& sound) {
    const Vector levels = sound.reshaped(take_samples(0.25), Eigen::AutoSize).colwise().norm();
    double most = 0;
    for (Index k = 1; k < levels.size(); ++k)
        if (levels(k) > 1e-3 * levels(0))
            most = std::max(most, to_db(levels(k) / levels.head(k).minCoeff()));
    return most;
}

Vector struck_model(const Model& model, double length_s) {
    return play(model, impulse(take_samples(length_s)), take_rate_hz);
}

} // namespace

BOOST_AUTO_TEST_SUITE(takes_tests)

BOOST_AUTO_TEST_CASE(one_hit_is_found_in_any_mixture_of_faults, *takes_s(10)) {
    std::vector<unsigned> seeds(40);
    std::iota(seeds.begin(), seeds.end(), 0);
    seeds.insert(seeds.end(), {49, 70, 72}); // Clipped over rumble, and clipped for so long that it looks like a fade
    for (const unsigned seed : seeds) {
        const Mixture mixture(seed);
        const Fit fit = fit_recording(mixture.sound, take_rate_hz);
        BOOST_TEST_CONTEXT("seed " << seed << ": " << all_notes(fit)) {
            BOOST_TEST(fit.hits == count(mixture.onsets));
            const auto onset = std::find_if(mixture.onsets.begin(), mixture.onsets.end(), [&](Index start) {
                return std::abs(fit.onset_s - static_cast<double>(start) / take_rate_hz) < 0.001;
            });
            BOOST_TEST((onset != mixture.onsets.end()));
            BOOST_TEST(cents(fundamental_hz(fit.model), mixture.bell[0].freq_hz) < 1);
            // What still rings of an earlier hit changes the gains, so those are left free.
            const Vector played = struck_model(fit.model, 12);
            FitOptions options;
            options.poles_of = share(typed_model(mixture.bell));
            options.start_s = 0;
            options.length_s = 12;
            BOOST_TEST(fit_recording(played, take_rate_hz, options).residual_db < -25);
            BOOST_TEST(swell_db(played) < 3);
        }
    }
}

BOOST_AUTO_TEST_CASE(clipped_samples_are_restored) {
    const std::vector<TypedMode> modes{{330, 1.5, 4}, {911, 1, 9, 1}, {1780, 0.6, 25, 2}};
    const Vector clean = closed_form(modes, take_rate_hz, take_samples(1.5));
    const Fit fit = fit_recording(clean.cwiseMin(0.7).cwiseMax(-1), take_rate_hz);
    BOOST_TEST(error_db(struck_model(fit.model, 1.5), clean) < -50);
    BOOST_TEST(contains(all_notes(fit), "clipped"));
}

BOOST_AUTO_TEST_CASE(a_faded_sound_never_swells_back_even_if_its_fade_is_fitted, *takes_s(3)) {
    const Index length = take_samples(2);
    for (const double part : {0.1, 0.5, 1.0})
        for (const double power : {0.5, 1.0, 2.0}) {
            Vector sound = closed_form({{200, 0.5, 0.4}, {403, 0.3, 0.6}, {610, 0.2, 0.9}}, take_rate_hz, length);
            const Index fade = take_samples(2 * part);
            sound.tail(fade).array() *= Eigen::ArrayXd::LinSpaced(fade, 1, 0).pow(power);
            FitOptions options;
            options.most_modes = 16;
            for (const auto& length_s : {std::optional<double>(), std::optional(2.0)}) {
                options.length_s = length_s;
                BOOST_TEST_CONTEXT(part << ", " << power << ", " << length_s.has_value())
                BOOST_TEST(swell_db(struck_model(fit_recording(sound, take_rate_hz, options).model, 30)) < 3);
            }
        }
}

BOOST_AUTO_TEST_CASE(beats_and_slow_low_tones_are_no_faults) {
    for (const std::vector<TypedMode>& modes :
         std::vector<std::vector<TypedMode>>{{{700, 0.5, 1}, {703, 0.5, 1}},
                                             {{700, 0.5, 1.5}, {700.9, 0.45, 1.5}},
                                             {{27.5, 0.5, 0.2}, {100, 0.5, 0.1}}}) {
        const Vector sound = closed_form(modes, take_rate_hz, take_samples(3));
        const Fit fit = fit_recording(sound, take_rate_hz);
        BOOST_TEST(fit.hits == 1);
        BOOST_TEST(error_db(struck_model(fit.model, 3), sound) < -60, modes[1].freq_hz << all_notes(fit));
    }
}

BOOST_AUTO_TEST_CASE(a_dense_fit_keeps_echoes_and_gates_and_adds_no_tail, *takes_s(2)) {
    FitOptions options;
    options.method = FitMethod::dense;
    for (unsigned seed = 0; seed < 8; ++seed) {
        Random random(seed);
        const Index last = take_samples(random.uniform(0.05, 0.6));
        Vector echoes = Vector::Zero(seed % 4 == 1 ? last + 1 : take_samples(1.5));
        echoes(0) = 0.5;
        echoes(last) = 0.3;
        for (unsigned more = 0; more < seed; ++more)
            echoes(static_cast<Index>(random.uniform(0.1, 1) * static_cast<double>(last))) = random.uniform(-0.3, 0.3);
        if (seed % 4 == 2)
            echoes.head(last) += 0.1 * random.noise(last);
        const Vector floor = (seed % 4 == 3 ? 1e-5 : 0) * random.noise(echoes.size());
        Vector expected = Vector::Zero(take_samples(5));
        expected.head(echoes.size()) = echoes;
        BOOST_TEST_CONTEXT("seed " << seed)
        BOOST_TEST(error_db(struck_model(fit_recording(echoes + floor, take_rate_hz, options).model, 5), expected) <
                   -40);
    }
}

BOOST_AUTO_TEST_CASE(channels_become_inputs_by_outputs) {
    Matrix sound(take_samples(0.5), 6);
    for (Index channel = 0; channel < sound.cols(); ++channel) {
        const auto place = static_cast<double>(channel);
        sound.col(channel) =
            closed_form({{300, 1 - 0.1 * place, 20}, {800, 0.2 * place, 30, place}}, take_rate_hz, sound.rows());
    }
    FitOptions options;
    options.inputs = 2;
    for (const FitMethod method : {FitMethod::automatic, FitMethod::dense}) {
        options.method = method;
        const Model model = fit_recording(sound, take_rate_hz, options).model;
        for (const Index input : {0, 1}) {
            Matrix in = Matrix::Zero(sound.rows(), 2);
            in(0, input) = 1;
            BOOST_TEST(error_db(play(model, in, take_rate_hz), sound.middleCols(3 * input, 3)) < -35);
        }
    }
    options.inputs = 4;
    CHECK_ERROR(fit_recording(sound, take_rate_hz, options), "6 channels");
}

BOOST_AUTO_TEST_CASE(a_small_room_is_never_rigid_even_in_a_file_that_does_not_say_what_it_is) {
    FitOptions options;
    options.method = FitMethod::dense;
    Vector sound = Vector::Zero(take_samples(0.3));
    sound(Eigen::seq(0, take_samples(0.04), 97)).setConstant(0.3);
    Model room = fit_recording(sound, take_rate_hz, options).model;
    BOOST_TEST(room.modes() < limits::states);
    BOOST_TEST(!is_rigid(room));
    room.kind = BodyKind::unsaid;
    BOOST_TEST(!is_rigid(room));
}

BOOST_AUTO_TEST_SUITE_END()
