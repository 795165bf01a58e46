// The audio path neither allocates nor frees. Eigen calls malloc itself, so it is malloc that is watched.
#include "../support/examples.hpp"
#include "../support/playing.hpp"
#include "design/loops.hpp"
#include "design/shapes.hpp"
#include "dsp/contact.hpp"
#include "dsp/delay_loop.hpp"
#include "dsp/voices.hpp"
#include "io/model_file.hpp"

namespace {

thread_local long heap_calls = 0;

} // namespace

#if !defined(__has_feature)
#define __has_feature(name) 0 // NOLINT(bugprone-reserved-identifier)
#endif

// NOLINTBEGIN(bugprone-reserved-identifier,readability-inconsistent-declaration-parameter-name)
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__) || __has_feature(address_sanitizer)
#define MODAL_WATCHES_HEAP
extern "C" void __sanitizer_malloc_hook(const volatile void* /*memory*/, std::size_t /*size*/) {
    ++heap_calls;
}
extern "C" void __sanitizer_free_hook(const volatile void* /*memory*/) {
    ++heap_calls;
}
#elif defined(__GLIBC__)
#define MODAL_WATCHES_HEAP
extern "C" {
void* __libc_malloc(std::size_t);
void* __libc_calloc(std::size_t, std::size_t);
void* __libc_realloc(void*, std::size_t);
void __libc_free(void*);

void* malloc(std::size_t size) noexcept {
    ++heap_calls;
    return __libc_malloc(size);
}
void* calloc(std::size_t items, std::size_t size) noexcept {
    ++heap_calls;
    return __libc_calloc(items, size);
}
void* realloc(void* memory, std::size_t size) noexcept {
    ++heap_calls;
    return __libc_realloc(memory, size);
}
void free(void* memory) noexcept {
    heap_calls += memory != nullptr ? 1 : 0;
    __libc_free(memory);
}
}
#endif
// NOLINTEND(bugprone-reserved-identifier,readability-inconsistent-declaration-parameter-name)

using namespace modal;
using namespace modal::test;

namespace {

#if defined(MODAL_WATCHES_HEAP)
constexpr bool watches_heap = true;
#else
constexpr bool watches_heap = false;
#endif

/// Plays after each change: driven and not, steady, with vibrato and with leaps, in whole and odd blocks.
template <class Player, class Process>
long heap_calls_while_playing(Player& player, const std::vector<std::function<void()>>& changes,
                              const Process& process) {
    const Matrix noise = Random(1).noise(128, 2);
    const Matrix silence = Matrix::Zero(128, 2);
    Matrix out(128, 2);
    Vector semitones(128);
    long calls = 0;
    for (const auto& change : changes) {
        change();
        const long before = heap_calls;
        player.strike(1, 0, 5);
        for (int block = 0; block < 60; ++block) {
            const double wobble = block < 20 ? 0 : block < 40 ? 0.01 : block % 7;
            semitones.setLinSpaced(wobble * block / 10, wobble * (block + 1) / 10);
            process(block % 10 < 5 ? noise : silence, semitones, out, block % 9 == 8 ? 7 : 128);
        }
        if (&change == &changes[2])
            player.clear();
        calls += heap_calls - before;
    }
    return calls;
}

} // namespace

BOOST_AUTO_TEST_SUITE(real_time_tests)

BOOST_AUTO_TEST_CASE(the_watch_sees_the_library_allocate, *boost::unit_test::enable_if<watches_heap>()) {
    const long before = heap_calls;
    const Bank bank;
    BOOST_TEST(heap_calls > before);
}

BOOST_AUTO_TEST_CASE(a_bank_plays_without_the_heap) {
    Bank bank(2, 2);
    const std::vector<std::function<void()>> changes{
        [&] {
            bank.set_model(share(make_body({Body::membrane, 300, 2000, {}})));
        },
        [&] {
            bank.set_position(Side::output, 1, {0.3, 0.3});
        },
        [&] {
            bank.set_model(share(make_body({Body::string, 100, 50, {}})));
        },
        [&] { bank.set_even(true); },
        [&] { bank.set_level(Level::peak); },
        [&] { bank.set_limit(0.01); },
        [&] { bank.set_tilt(-3); },
        [&] {
            bank.set_model(share(diagonalize(mixed_system(), {Method::impulse, 44100}).model));
        },
        [&] { bank.set_decay_factor(1e-3); },
        [&] { bank.set_model(share(free_masses())); },
        [&] { bank.set_decay_factor(1); },
        [&] {
            bank.set_model(share(make_body({Body::string, 2, 8200, {}}))); // In slices
        },
        [&] { bank.set_decay_factor(1e-3); },
    };
    BOOST_TEST(heap_calls_while_playing(bank, changes,
                                        [&](const Matrix& in, const Vector& semitones, Matrix& out, Index samples) {
                                            const std::array from{&in(0, 0), &in(0, 1)};
                                            const std::array to{&out(0, 0), &out(0, 1)};
                                            bank.process(from.data(), semitones.data(), to.data(), samples);
                                        }) == 0);
}

BOOST_AUTO_TEST_CASE(a_loop_plays_without_the_heap) {
    DelayLoop loop;
    const ModelPtr rows = share(split_into_loops(make_body({Body::string, 110, 40, {}, 1e-4})).loops);
    BOOST_REQUIRE(!rows->loops.empty());
    const std::vector<std::function<void()>> changes{
        [&] {
            loop.set_decay({1, 0.1, 3000});
        },
        [&] { loop.set_stiffness(1e-3); },
        [&] { loop.set_position(0.2); },
        [&] { loop.set_even(true); },
        [&] { loop.set_level(Level::noise); },
        [&] { loop.set_track(1); },
        [&] { loop.set_model(rows); },
        [&] { loop.set_odd(true); },
        [&] {
            loop.set_filter({0.5, 0.5, 0, 0, 0});
        },
    };
    Vector freq_hz(128);
    BOOST_TEST(heap_calls_while_playing(loop, changes,
                                        [&](const Matrix& in, const Vector& semitones, Matrix& out, Index samples) {
                                            freq_hz = 110 * (semitones.array() / 17).exp();
                                            loop.process(in.data(), freq_hz.data(), out.data(), samples);
                                        }) == 0);
}

BOOST_AUTO_TEST_CASE(a_contact_plays_without_the_heap) {
    Contact contact;
    ContactSettings settings;
    const auto set = [&](ContactKind kind, double tension) {
        settings.kind = kind;
        settings.tension = tension;
        contact.set_contact(settings);
    };
    const std::vector<std::function<void()>> changes{
        [&] {
            contact.set_model(share(make_body({Body::plate, 50, 200, {}})));
        },
        [&] { set(ContactKind::bow, 0); },
        [&] { contact.set_level(Level::peak); },
        [&] {
            settings.finger = settings.obstacles[0] = settings.obstacles[5] = Touch{0.1, {0.3, 0.2}};
            set(ContactKind::pluck, 0);
        },
        [&] { set(ContactKind::reed, 1); },
        [&] {
            contact.set_model(share(make_body({Body::string, 100, 50, {}})));
        },
        [&] { set(ContactKind::lips, 0); },
    };
    BOOST_TEST(heap_calls_while_playing(contact, changes,
                                        [&](const Matrix& in, const Vector& semitones, Matrix& out, Index samples) {
                                            const std::array from{&in(0, 0), &in(0, 1), &in(0, 1), semitones.data()};
                                            const std::array to{&out(0, 0), &out(0, 1)};
                                            contact.process(from.data(), to.data(), samples);
                                        }) == 0);
}

BOOST_AUTO_TEST_CASE(a_thousand_notes_with_the_pedal_play_without_the_heap) {
    Voices voices(8, 2);
    voices.set_model(share(make_body({Body::membrane, 300, 200, {}})), {});
    voices.set_model(share(read_model(MODAL_TEST_FILES "/version-2.json")), {60, 62});
    voices.set_level(Level::noise);
    voices.set_spread(0.5);
    Random random(1);
    const Matrix noise = random.noise(100);
    Matrix out = Matrix::Zero(100, 2);
    const std::array to{&out(0, 0), &out(0, 1)};
    double peak = 0;
    const long before = heap_calls;
    for (int note = 0; note < 2000; ++note) {
        voices.note(std::round(random.uniform(80, 160)) / 2, note % 2 == 0 ? random.uniform(1, 127) : 0, note % 64);
        voices.set_sustain(note % 100 < 50);
        voices.bend(note % 300 == 0 ? 1 : 0);
        if (note % 3 == 0)
            voices.process(noise.data(), to.data(), 100);
        peak = std::max(peak, largest(out));
    }
    const long calls = heap_calls - before;
    BOOST_TEST(calls == 0);
    BOOST_TEST((voices.sounding() > 0 && voices.sounding() <= 8));
    BOOST_TEST((peak > 0.01 && peak <= 1), peak);
}

BOOST_AUTO_TEST_SUITE_END()
