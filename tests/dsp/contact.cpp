#include "dsp/contact.hpp"
#include "../support/playing.hpp"
#include "design/shapes.hpp"

using namespace modal;
using namespace modal::test;

namespace {

/// The first output, with no signal, motion or transposition.
Vector left_alone(Contact& contact, Index samples, double pressure = 0.5) {
    const Vector silence = Vector::Zero(samples);
    const Vector firm = Vector::Constant(samples, pressure);
    Matrix out(samples, 2);
    contact.process(std::array{silence.data(), silence.data(), firm.data(), silence.data()}.data(),
                    std::array{&out(0, 0), &out(0, 1)}.data(), samples);
    return out.col(0);
}

void drive(Contact& contact, const Vector& signal) {
    const Vector silence = Vector::Zero(signal.size());
    Matrix out(signal.size(), 2);
    contact.process(std::array{signal.data(), silence.data(), silence.data(), silence.data()}.data(),
                    std::array{&out(0, 0), &out(0, 1)}.data(), signal.size());
}

void change_contact(Contact& contact, const std::function<void(ContactSettings&)>& change) {
    ContactSettings settings = contact.contact();
    change(settings);
    contact.set_contact(settings);
}

ModelPtr random_body(Random& random) {
    const auto modes = static_cast<Index>(std::pow(300, random.uniform(0, 1)));
    const auto kind = static_cast<int>(random.uniform(0, 9));
    if (kind >= 8)
        return share(typed_model(random.modes(modes + 1, 30, 30000, 0.001, 100)));
    const double t60_s = random.uniform(0, 1) < 0.5 ? infinity : 0.05;
    return share(make_body(
        {static_cast<Body>(kind), 20 * std::pow(200, random.uniform(0, 1)), modes, DecayTimes{t60_s, t60_s, 0}}));
}

void change_at_random(Contact& contact, Random& random) {
    const auto unit = [&] { return random.uniform(0, 1); };
    const Touch touch{unit() * unit(), {unit(), unit()}};
    const double amount = unit();
    switch (static_cast<int>(random.uniform(0, 10))) {
    case 0:
        return contact.set_model(random_body(random));
    case 1:
        return contact.set_position(Side::input, std::nullopt, touch.position);
    case 2:
        return contact.set_transposition(72 * amount - 36);
    case 3:
        return contact.set_decay_factor(std::pow(1e4, amount - 0.5));
    case 4:
        return change_contact(
            contact, [&](ContactSettings& s) { s.finger = amount < 0.3 ? std::nullopt : std::optional(touch); });
    case 5:
        return change_contact(contact, [&](ContactSettings& s) { s.tension = amount < 0.6 ? 0 : 10 * touch.value; });
    case 6:
        return change_contact(contact, [&](ContactSettings& s) { s.weight = std::pow(1e4, amount - 0.75); });
    case 7:
        return change_contact(contact, [&](ContactSettings& s) { s.kind = static_cast<ContactKind>(5 * amount); });
    default:
        return change_contact(contact,
                              [&](ContactSettings& s) { s.obstacles[static_cast<Index>(8 * amount)] = touch; });
    }
}

double energy_centroid_hz(const Vector& sound) {
    return 48000 / two_pi * (sound.tail(sound.size() - 1) - sound.head(sound.size() - 1)).norm() / sound.norm();
}

} // namespace

BOOST_AUTO_TEST_SUITE(contact_tests)

BOOST_AUTO_TEST_CASE(energy_never_rises_whatever_is_changed, *takes_s(1)) {
    for (unsigned seed = 0; seed < 120; ++seed) {
        Random random(seed);
        Contact contact(static_cast<ContactKind>(seed % 5));
        contact.prepare(std::array{44100.0, 48000.0, 96000.0, 192000.0}[seed % 4]);
        contact.set_exact(seed % 2 == 0);
        contact.set_model(random_body(random));
        contact.set_hardness(random.uniform(0, 1));
        drive(contact, random.noise(8) / 3);
        // A plectrum that is thrown is a motion.
        contact.strike(seed % 5 == 0 ? 1 : 0);
        left_alone(contact, 1);
        double worst = 0;
        for (int step = 0; step < 60; ++step) {
            const double before = contact.energy();
            change_at_random(contact, random);
            BOOST_REQUIRE(
                left_alone(contact, static_cast<Index>(std::pow(1025, random.uniform(0, 1))), random.uniform(0, 1))
                    .allFinite());
            worst = std::max(worst, before > 0 ? contact.energy() / before - 1 : contact.energy());
        }
        BOOST_TEST(worst < (seed % 2 == 0 ? 1e-7 : 1e-4), "seed " << seed << ": " << worst);
    }
}

BOOST_AUTO_TEST_CASE(a_lossless_rattle_gains_nothing_in_a_minute, *takes_s(1)) {
    Contact contact;
    contact.set_exact(true);
    contact.set_model(share(make_body({Body::string, 110, 32, DecayTimes{infinity, infinity, 0}})));
    change_contact(contact, [](ContactSettings& s) {
        s.obstacles = {Touch{0.3, {0.1, 0}}, Touch{0.5, {0.45, 0}}, Touch{0.2, {0.8, 0}}};
    });
    contact.strike(1);
    left_alone(contact, 4800);
    const double before = contact.energy();
    left_alone(contact, 2880000);
    BOOST_TEST_MESSAGE("Rattle: " << contact.energy() / before - 1);
    BOOST_TEST((contact.energy() <= before && contact.energy() > 0.9 * before), contact.energy() / before);
}

BOOST_AUTO_TEST_CASE(tension_has_duffing_s_pitch) {
    // An impulse of 1 has the energy that would make the coefficient 0.2 x tension, were none of it in the stretch.
    for (const auto& [coefficient, truth_cents] : {std::pair(0.1, 62.426), std::pair(1.0, 477.71)}) {
        Contact contact;
        contact.set_limit(0);
        contact.set_model(share(typed_model({{110, 1, 0}})));
        change_contact(contact, [c = coefficient](ContactSettings& s) { s.tension = 5 * c * (1 + c / 2); });
        drive(contact, impulse(1));
        const Vector sound = left_alone(contact, 48000);
        std::vector<double> crossings;
        for (Index n = 1; n < sound.size(); ++n)
            if (sound(n - 1) < 0 && sound(n) >= 0)
                crossings.push_back(static_cast<double>(n) - sound(n) / (sound(n) - sound(n - 1)));
        const double found =
            cents(48000 * static_cast<double>(crossings.size() - 1) / (crossings.back() - crossings.front()), 110);
        BOOST_TEST(std::abs(found - truth_cents) < 1, found);
    }
}

BOOST_AUTO_TEST_CASE(a_plate_s_potential_is_that_of_its_series) {
    BodySpec spec{Body::plate, 40, 256, {}};
    spec.aspect = 1 / 1.4;
    const Model plate = make_body(spec);
    double series = 0;
    for (int i = 1; i < 200; i += 2)
        for (int j = 1; j < 200; j += 2) {
            const double m = i;
            const double n = j;
            series +=
                std::pow(8 / (pi * pi) * (m / ((m * m - 4) * n) + n / ((n * n - 4) * m)) / (m * m + n * n / 1.96), 2) /
                2;
        }
    for (const Kernel* kernel : all_kernels()) {
        std::optional<Plate> found = Plate::of(plate, *kernel);
        BOOST_REQUIRE(found);
        Eigen::ArrayXd gradient(256);
        BOOST_TEST(std::abs(found->potential(Vector::Unit(256, 0), gradient) / series - 1) < 0.005);
        const Eigen::ArrayXd places = Random(1).noise(256);
        const double potential = found->potential(places, gradient);
        BOOST_TEST(std::abs((gradient * places).sum() / (4 * potential) - 1) < 1e-4); // Euler's theorem
    }
    BOOST_TEST(!Plate::of(make_body({Body::rectangle, 40, 64, {}}), best_kernel()));
}

BOOST_AUTO_TEST_CASE(a_plate_s_cascade_is_that_of_its_true_force_at_four_times_the_rate) {
    // 16 x 16 modes from 40 Hz, struck so that the lowest would swing by 10 thicknesses. With the true force at 192
    // kHz, the centroid of their energy goes from 188 to 1,796 Hz in 0.2 s.
    const Model all = make_body({Body::plate, 40, 600, {}, 0, 1 / 1.4});
    std::vector<Index> kept;
    for (Index k = 0; k < all.modes(); ++k)
        if (all.shapes[k].m <= 16 && all.shapes[k].n <= 16)
            kept.push_back(k);
    const Model plate = select_modes(all, kept);
    BOOST_REQUIRE(plate.modes() == 256);
    Eigen::ArrayXd angles(256);
    Eigen::ArrayXd re = Eigen::ArrayXd::Zero(256);
    Eigen::ArrayXd im(256);
    for (Index k = 0; k < 256; ++k) {
        angles(k) = two_pi * plate.poles[k].freq_hz;
        im(k) = -10 * angles(0) * std::sin(plate.shapes[k].m * pi * 0.41) * std::sin(plate.shapes[k].n * pi * 0.37) /
                (1 + std::pow(angles(k) * 4e-4, 4));
    }
    const Eigen::ArrayXd fall = (-(0.7 + 1e-4 * angles) / 48000).exp();
    const Eigen::ArrayXd cosine = fall * (angles / 48000).cos();
    const Eigen::ArrayXd sine = fall * (angles / 48000).sin();
    const Eigen::ArrayXXd turns = Eigen::RowVector2d(0, 1).replicate(256, 1);
    const auto centroid_hz = [&] {
        return ((re.square() + im.square()) * angles).sum() / (re.square() + im.square()).sum() / two_pi;
    };
    BOOST_TEST(std::abs(centroid_hz() - 188) < 1);
    const std::optional<Plate> found = Plate::of(plate, best_kernel());
    Stretch stretch(256);
    stretch.load(256, &found.value(), nullptr);
    stretch.tune(1, 1, 10, angles(0));
    for (int n = 0; n < 9600; ++n) {
        stretch.kick(re.data(), im.data(), angles, turns, 48000);
        const Eigen::ArrayXd next = re * cosine - im * sine;
        im = re * sine + im * cosine;
        re = next;
    }
    BOOST_TEST_MESSAGE("Centroid: " << centroid_hz());
    BOOST_TEST(std::abs(centroid_hz() / 1796 - 1) < 0.15); // It is chaotic
}

BOOST_AUTO_TEST_CASE(a_plate_passes_energy_upward) {
    const auto late_centroid_hz = [](double tension) {
        Contact contact;
        contact.set_limit(0);
        contact.set_hardness(0.4);
        contact.set_even(false);
        contact.set_model(share(make_body({Body::plate, 40, 256, DecayTimes{8, 1.2, 8000}, 0, 1.4})));
        change_contact(contact, [=](ContactSettings& s) { s.tension = tension; });
        contact.strike(1);
        left_alone(contact, 7200);
        return energy_centroid_hz(left_alone(contact, 4800));
    };
    BOOST_TEST_MESSAGE("Plate: " << late_centroid_hz(0) << " to " << late_centroid_hz(1));
    BOOST_TEST(late_centroid_hz(1) > 3 * late_centroid_hz(0));
}

BOOST_AUTO_TEST_SUITE_END()
