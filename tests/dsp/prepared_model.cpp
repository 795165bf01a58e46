#include "dsp/prepared_model.hpp"
#include "../support/examples.hpp"
#include "../support/playing.hpp"

#include <future>

using namespace modal;
using namespace modal::test;

BOOST_AUTO_TEST_SUITE(prepared_model_tests)

BOOST_AUTO_TEST_CASE(one_made_on_another_thread_plays_in_several_banks_at_any_rate) {
    const auto modes = Random(1).modes(300, 100, 9000);
    const PreparedPtr prepared = std::async(std::launch::async, prepare_model, share(typed_model(modes)), 48000).get();
    for (const double rate_hz : {48000, 48000, 44100}) {
        Bank bank;
        bank.prepare(rate_hz);
        bank.swap_in(prepared);
        BOOST_TEST((prepared.use_count() > 1) == (rate_hz == 48000));
        BOOST_TEST(error_db(play(bank, impulse(4800)), closed_form(modes, rate_hz, 4800)) < -120);
    }
}

BOOST_AUTO_TEST_CASE(a_model_that_cannot_be_played_leaves_the_bank_ringing) {
    const auto modes = Random(2).modes(20, 100, 9000);
    Bank bank;
    bank.set_model(share(typed_model(modes)));
    Vector sound(4096);
    sound.head(1024) = play(bank, impulse(1024));
    Model slow = diagonalize(mixed_system()).model;
    slow.rate_hz = 1;
    slow.poles.assign(slow.poles.size(), {0.1, 1});
    CHECK_ERROR(bank.set_model(std::make_shared<const Model>(slow)), "made for 1 Hz");
    CHECK_ERROR(bank.swap_in(nullptr), "no model");
    sound.tail(3072) = ring(bank, 3072);
    BOOST_TEST(error_db(sound, closed_form(modes, 48000, 4096)) < -120);
}

BOOST_AUTO_TEST_CASE(what_is_made_ready_and_not_taken_is_not_heard) {
    for (const auto& [size, other] :
         std::vector<std::pair<Index, Index>>{{20, 100}, {100, 20}, {900, 300}, {300, 9000}}) {
        const auto modes = Random(3).modes(size, 100, 9000);
        Bank bank;
        bank.set_model(share(typed_model(modes)));
        bank.strike(1);
        Vector sound(4 * chunk_samples);
        for (Index chunk = 0; chunk < 4; ++chunk) {
            sound.segment<chunk_samples>(chunk * chunk_samples) = ring(bank, chunk_samples);
            bank.make_ready(share(typed_model(Random(4).modes(other, 50, 5000))));
            bank.collect();
        }
        BOOST_TEST(error_db(sound, closed_form(modes, 48000, sound.size())) < -120);
    }
}

BOOST_AUTO_TEST_SUITE_END()
