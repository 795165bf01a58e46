#include "../support/playing.hpp"
#include "io/model_file.hpp"
#include "model/transforms.hpp"

using namespace modal;
using namespace modal::test;

namespace {

/// At `speed` times its own: 0.1 s of a sine in a smooth window.
Vector burst(double freq_hz, double speed) {
    const Eigen::ArrayXd t = Eigen::ArrayXd::LinSpaced(9600, 0, 9599) * speed / 48000;
    return (t.min(0.1) * pi / 0.1).sin().pow(4) * (two_pi * freq_hz * t).sin();
}

Vector struck(const Model& model, double semitones, double hardness = 1) {
    Bank bank;
    bank.set_model(share(model));
    bank.set_transposition(semitones);
    bank.set_hardness(hardness);
    bank.strike(1);
    return ring(bank, 9600);
}

Model with_attack(const Vector& samples) {
    Model model = typed_model({{100, 0, 10}});
    model.attacks = {{48000, 1, std::make_shared<const Matrix>(samples.head(4800))}};
    return model;
}

} // namespace

BOOST_AUTO_TEST_SUITE(attacks_tests)

BOOST_AUTO_TEST_CASE(an_attack_is_transposed_with_no_alias_or_image) {
    for (const double semitones : {-12.0, -0.3, 0.0, 1.0, 7.0, 31.0}) {
        const double speed = std::exp2(semitones / 12);
        const double kept_hz = 17000 / std::max(1.0, speed);
        const Vector lost = semitones >= 1 ? burst(std::min(23900.0, 24100 / speed), 1) : Vector(Vector::Zero(9600));
        const Model model = with_attack(burst(kept_hz, 1) + lost);
        BOOST_TEST(error_db(struck(model, semitones), burst(kept_hz, speed)) < -80, semitones);
        BOOST_TEST(error_db(struck(amplify(transpose(model, semitones), 2), 0), 2 * burst(kept_hz, speed)) < -80,
                   semitones);
    }
}

BOOST_AUTO_TEST_CASE(a_soft_mallet_dulls_it_and_a_signal_does_not_play_it) {
    BOOST_TEST(to_db(struck(with_attack(burst(5000, 1)), 0, 0.5).norm() / burst(5000, 1).norm()) < -40);
    BOOST_TEST(to_db(struck(with_attack(burst(100, 1)), 0, 0.5).norm() / burst(100, 1).norm()) > -0.2);
    BOOST_TEST(play(with_attack(burst(100, 1)), impulse(500)).isZero(0));
}

BOOST_AUTO_TEST_CASE(a_damper_acts_on_it_but_tilt_and_decay_do_not) {
    const Vector plain = burst(1000, 1);
    const auto played = [&](const auto& change) {
        Bank bank;
        bank.set_model(share(with_attack(plain)));
        change(bank);
        bank.strike(1);
        return ring(bank, 9600);
    };
    const Vector fall = (-std::log(1000) * Eigen::ArrayXd::LinSpaced(9600, 0, 9599) / 4800).exp();
    BOOST_TEST(error_db(played([](Bank& bank) { bank.set_damper_t60_s(0.1); }), plain.cwiseProduct(fall)) < -120);
    BOOST_TEST(error_db(played([](Bank& bank) { bank.set_tilt(-6); }), plain) < -120);
    BOOST_TEST(error_db(played([](Bank& bank) { bank.set_decay_factor(0.1); }), plain) < -120);
}

BOOST_AUTO_TEST_CASE(only_a_model_that_needs_it_is_written_as_version_2) {
    const Model saved = read_model(MODAL_TEST_FILES "/version-2.json");
    BOOST_TEST(contains(native_text(saved), R"("version":2)"));
    BOOST_TEST(native_text(parse_native(native_text(saved))) == native_text(saved));
    BOOST_TEST(contains(native_text(typed_model({{100, 1, 1}})), R"("version":1)"));
    Vector truth = closed_form({{100, 0.5, 2}}, 48000, 9600);
    truth.head(3) += Vector{{0.5, -0.25, 0.125}};
    BOOST_TEST(error_db(struck(saved, 0), truth) < -120);
    // A quarter of sin(pi x) and three quarters of sin(2 pi x).
    BOOST_TEST(std::abs(ShapeReader(saved.shapes).gain(saved.shapes.at(0), Side::input, {0.25}) -
                        (0.25 * std::sqrt(0.5) + 0.75)) < 1e-12);
}

BOOST_AUTO_TEST_SUITE_END()
