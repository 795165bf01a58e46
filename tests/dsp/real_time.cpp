// The audio thread neither allocates, frees nor locks. Eigen calls malloc itself, so it is malloc that is watched.
#include "../support/examples.hpp"
#include "../support/playing.hpp"
#include "design/loops.hpp"
#include "design/shapes.hpp"
#include "dsp/contact.hpp"
#include "dsp/delay_loop.hpp"
#include "dsp/midi_reader.hpp"
#include "io/instrument_file.hpp"
#include "io/model_file.hpp"

#include <future>

namespace {

/// Of malloc, free and their like, and with the GNU C library of pthread_mutex_lock.
thread_local long heap_calls = 0;
thread_local std::size_t heap_bytes = 0; ///< Asked for

} // namespace

#if !defined(__has_feature)
#define __has_feature(name) 0 // NOLINT(bugprone-reserved-identifier)
#endif

// NOLINTBEGIN(bugprone-reserved-identifier,readability-inconsistent-declaration-parameter-name)
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__) || __has_feature(address_sanitizer)
#define MODAL_WATCHES_HEAP
extern "C" void __sanitizer_malloc_hook(const volatile void* /*memory*/, std::size_t size) {
    ++heap_calls;
    heap_bytes += size;
}
extern "C" void __sanitizer_free_hook(const volatile void* /*memory*/) {
    ++heap_calls;
}
#elif defined(__GLIBC__)
#define MODAL_WATCHES_HEAP
#include <dlfcn.h>
#include <pthread.h>
extern "C" {
void* __libc_malloc(std::size_t);
void* __libc_calloc(std::size_t, std::size_t);
void* __libc_realloc(void*, std::size_t);
void __libc_free(void*);

void* malloc(std::size_t size) noexcept {
    ++heap_calls;
    heap_bytes += size;
    return __libc_malloc(size);
}
void* calloc(std::size_t items, std::size_t size) noexcept {
    ++heap_calls;
    heap_bytes += items * size;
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
int pthread_mutex_lock(pthread_mutex_t* mutex) noexcept {
    ++heap_calls;
    thread_local void* next = nullptr;
    next = next != nullptr ? next : dlsym(RTLD_NEXT, "pthread_mutex_lock");
    return reinterpret_cast<int (*)(pthread_mutex_t*)>(next)(mutex);
}
}
#endif
// NOLINTEND(bugprone-reserved-identifier,readability-inconsistent-declaration-parameter-name)

using namespace modal;
using namespace modal::test;

namespace {

boost::test_tools::assertion_result watches_heap(boost::unit_test::test_unit_id /*test*/) {
#if defined(MODAL_WATCHES_HEAP)
    return true;
#else
    return holds_or(false, "the heap cannot be watched on this system");
#endif
}

/// Made on another thread, which also frees what the player has let go.
template <class Player, class... Keys>
typename Player::Ready made_elsewhere(const Player& player, Model model, Keys... keys) {
    const long before = heap_calls;
    auto ready =
        std::async(std::launch::async, [&] { return player.make_ready(share(std::move(model)), keys...); }).get();
    heap_calls = before;
    return ready;
}

template <class Player>
class Performance {
public:
    using Process = std::function<void(const Matrix& in, const Vector& semitones, Matrix& out, Index samples)>;

    Performance(Player& player, Process process) : player_(player), process_(std::move(process)) {}

    /// Makes the change twice, the second time behind a strike that waits. Then it plays: driven and not, steady, with
    /// vibrato and with leaps, in whole and odd blocks.
    template <class Change>
    void after(const Change& change) {
        const long before = heap_calls;
        change();
        player_.strike(1, 0, 5);
        change();
        double peak = 0;
        for (int block = 0; block < 60; ++block) {
            const double wobble = block < 20 ? 0 : block < 40 ? 0.01 : block % 7;
            semitones_.setLinSpaced(wobble * block / 10, wobble * (block + 1) / 10);
            process_(block % 10 < 5 ? noise_ : silence_, semitones_, out_, block % 9 == 8 ? 7 : 128);
            if (block == 1)
                player_.strike(0.5);
            peak = std::max(peak, largest(out_));
        }
        if (++changes_ == 3)
            player_.clear();
        const long calls = heap_calls - before;
        BOOST_TEST(calls == 0, calls << " calls in change " << changes_);
        BOOST_TEST(peak > 0, "silence after change " << changes_);
    }

    /// The last share of what was made ready goes on the audio thread too.
    template <class... Keys>
    void after_swap(Model model, Keys... keys) {
        std::optional ready = made_elsewhere(player_, std::move(model), keys...);
        after([&] {
            if (ready)
                player_.take_ready(*ready);
            ready.reset();
        });
    }

    void after_every_control() {
        after([&] { player_.set_even(true); });
        after([&] { player_.set_level(Level::peak); });
        after([&] { player_.set_limit(0.01); });
        after([&] {
            player_.set_gain(0.5);
            player_.set_ramp_s(0.02);
            player_.set_hardness(0.5);
            player_.set_track(1);
            player_.set_transposition(3);
            player_.set_fundamental_hz(200);
            player_.set_damper_t60_s(3);
            player_.set_decay_factor(2);
        });
    }

private:
    Player& player_;
    Process process_;
    Matrix noise_ = Random(1).noise(128, 2);
    Matrix silence_ = Matrix::Zero(128, 2);
    Matrix out_ = Matrix::Zero(128, 2);
    Vector semitones_ = Vector::Zero(128);
    int changes_ = 0;
};

const Touch touch{0.1, {0.3, 0.2}};

} // namespace

BOOST_AUTO_TEST_SUITE(real_time_tests)

BOOST_AUTO_TEST_CASE(the_watch_sees_the_library_allocate, *boost::unit_test::precondition(watches_heap)) {
    const long before = heap_calls;
    const Bank bank;
    BOOST_TEST(heap_calls > before);
}

BOOST_AUTO_TEST_CASE(a_bank_is_changed_and_played_without_the_heap, *boost::unit_test::precondition(watches_heap)) {
    Bank bank(2, 2);
    Performance play(bank, [&](const Matrix& in, const Vector& semitones, Matrix& out, Index samples) {
        bank.process(std::array{&in(0, 0), &in(0, 1)}.data(), semitones.data(),
                     std::array{&out(0, 0), &out(0, 1)}.data(), samples);
    });
    play.after_swap(make_body({Body::membrane, 300, 2000, {}}));
    play.after([&] { bank.set_position(Side::output, 1, {0.3, 0.3}); });
    play.after_swap(make_body({Body::string, 100, 50, {}}));
    play.after_every_control();
    play.after([&] { bank.set_tilt(-3); });
    play.after_swap(diagonalize(mixed_system(), {Method::impulse, 44100}).model);
    play.after([&] { bank.set_decay_factor(1e-3); });
    play.after_swap(free_masses());
    play.after([&] { bank.set_position(Side::input, std::nullopt, {0.7}); });
    play.after([&] { bank.set_decay_factor(1); });
    play.after_swap(read_model(MODAL_TEST_FILES "/version-2.json")); // With an attack
    for (int turn = 0; turn < 2; ++turn)
        play.after_swap(make_body({Body::string, 2, 8200, {}})); // In slices
    play.after([&] { bank.set_decay_factor(1e-3); });
    play.after_swap(make_body({Body::string, 100, 5, {}}));
    play.after([&] { bank.set_exact(true); });
}

BOOST_AUTO_TEST_CASE(so_are_its_long_steps, *boost::unit_test::precondition(watches_heap)) {
    Bank bank(2, 2);
    const Vector noise = Random(1).noise(9600);
    const Vector silence = Vector::Zero(noise.size());
    Matrix out(noise.size(), 2);
    for (const Index size : {9000, 3000, 500, 100}) {
        bank.set_model(share(make_body({Body::string, 2, size, DecayTimes{3, 1, 12000}})));
        const long before = heap_calls;
        for (const double factor : {1.0, 0.3, 0.1}) {
            bank.set_decay_factor(factor);
            bank.set_position(Side::output, 1, {factor / 2});
            for (const double* in : {noise.data(), silence.data()})
                bank.process(std::array{in, in}.data(), nullptr, std::array{&out(0, 0), &out(0, 1)}.data(), out.rows());
        }
        const long calls = heap_calls - before;
        BOOST_TEST(calls == 0, calls << " calls with " << size << " modes");
        BOOST_TEST(largest(out) > 0);
    }
}

BOOST_AUTO_TEST_CASE(so_is_a_loop, *boost::unit_test::precondition(watches_heap)) {
    DelayLoop loop;
    const Model rows = split_into_loops(make_body({Body::string, 110, 40, {}, 1e-4})).loops;
    BOOST_REQUIRE(!rows.loops.empty());
    Vector freq_hz(128);
    Performance play(loop, [&](const Matrix& in, const Vector& semitones, Matrix& out, Index samples) {
        freq_hz = 110 * (semitones.array() / 17).exp();
        loop.process(in.data(), freq_hz.data(), out.data(), samples);
    });
    play.after([&] { loop.set_decay({1, 0.1, 3000}); });
    play.after([&] { loop.set_stiffness(1e-3); });
    play.after([&] { loop.set_position(0.2); });
    play.after_every_control();
    play.after_swap(rows);
    play.after_swap(rows);
    play.after([&] { loop.set_odd(true); });
    play.after_swap(rows);
    play.after([&] { loop.set_filter({0.5, 0.5, 0, 0, 0}); });
    play.after([&] { loop.set_freq_hz(300); });
}

BOOST_AUTO_TEST_CASE(so_is_a_contact, *boost::unit_test::precondition(watches_heap)) {
    Contact contact;
    Performance play(contact, [&](const Matrix& in, const Vector& semitones, Matrix& out, Index samples) {
        contact.process(std::array{&in(0, 0), &in(0, 1), &in(0, 1), semitones.data()}.data(),
                        std::array{&out(0, 0), &out(0, 1)}.data(), samples);
    });
    ContactSettings settings;
    const auto after = [&](ContactKind kind, double tension) {
        settings.kind = kind;
        settings.tension = tension;
        play.after([&] { contact.set_contact(settings); });
    };
    play.after_swap(make_body({Body::plate, 50, 200, {}}));
    after(ContactKind::bow, 0);
    play.after_every_control();
    settings.finger = settings.obstacles[0] = settings.obstacles[5] = touch;
    after(ContactKind::pluck, 0);
    after(ContactKind::reed, 1);
    play.after_swap(make_body({Body::string, 100, 50, {}}));
    settings.obstacles.fill(touch);
    after(ContactKind::lips, 0);
}

BOOST_AUTO_TEST_CASE(so_are_voices_with_and_without_a_contact, *boost::unit_test::precondition(watches_heap)) {
    Voices voices(8, 2);
    Random random(1);
    int notes = 0;
    Performance play(voices, [&](const Matrix& in, const Vector&, Matrix& out, Index samples) {
        for (const int end = notes + 3; notes < end; ++notes)
            voices.note(std::round(random.uniform(80, 160)) / 2, notes % 2 == 0 ? random.uniform(1, 127) : 0,
                        notes % 64);
        voices.set_sustain(notes % 100 < 50);
        voices.bend(notes % 300 == 0 ? 1 : 0);
        voices.set_pressure(random.uniform(0.3, 0.7));
        voices.process(in.data(), std::array{&out(0, 0), &out(0, 1)}.data(), samples);
    });
    play.after_swap(make_body({Body::membrane, 300, 200, {}}));
    play.after_swap(read_model(MODAL_TEST_FILES "/version-2.json"), Voices::Keys{60, 62});
    play.after_every_control();
    play.after([&] { voices.set_spread(0.5); });
    play.after_swap(free_masses());
    play.after([&] { voices.set_position(Side::input, std::nullopt, {0.7}); });
    play.after_swap(make_body({Body::string, 10, 3000, {}})); // So many that they take turns
    ContactSettings settings;
    settings.finger = settings.obstacles[3] = touch;
    const Voices::Ready roomy = voices.contact_preparer(settings)();
    play.after([&] {
        voices.take_ready(roomy);
        voices.set_contact(ContactKind::bow);
    });
    play.after_swap(make_body({Body::plate, 50, 40, {}}));
    settings.tension = 0.5;
    play.after([&] { voices.set_contact_settings(settings); });
    play.after([&] { voices.set_contact(std::nullopt); });
    BOOST_TEST((voices.sounding() > 0 && voices.sounding() <= 8));
}

BOOST_AUTO_TEST_CASE(so_are_instruments_scales_and_midi, *boost::unit_test::precondition(watches_heap)) {
    Voices voices(8, 2);
    MidiReader midi(voices);
    Random random(2);
    Performance play(voices, [&](const Matrix& in, const Vector&, Matrix& out, Index samples) {
        for (const double byte : {random.uniform(0x80, 0xF0), random.uniform(0, 128), random.uniform(0, 128),
                                  random.uniform(0x90, 0xA0), random.uniform(50, 70), random.uniform(1, 128)})
            midi.take(static_cast<std::uint8_t>(byte));
        voices.process(in.data(), std::array{&out(0, 0), &out(0, 1)}.data(), samples);
    });
    const InstrumentPtr saved = read_playable(MODAL_TEST_FILES "/version-4.json").instrument;
    Instrument bowed = *saved;
    bowed.settings.keyboard.touched = true;
    bowed.settings.contact.kind = ContactKind::bow;
    for (const auto& prepare : {voices.instrument_preparer(saved), voices.instrument_preparer(share(bowed)),
                                voices.scale_preparer(nullptr), voices.instrument_preparer(saved)}) {
        const Voices::Ready ready = prepare();
        play.after([&] { voices.take_ready(ready); });
    }
    play.after([&] { voices.set_even(Even::loudness); });
    play.after([&] { voices.set_seed(4); });
}

BOOST_AUTO_TEST_CASE(so_are_bodies_and_joined_shapes, *boost::unit_test::precondition(watches_heap)) {
    Voices voices(6, 2);
    Random random(3);
    Performance play(voices, [&](const Matrix& in, const Vector&, Matrix& out, Index samples) {
        voices.note(std::floor(random.uniform(50, 60)), std::max(0.0, random.uniform(-60, 127)));
        voices.set_sustain(random.uniform(0, 1) < 0.8);
        voices.bend(random.uniform(-1, 1));
        voices.process(in.data(), std::array{&out(0, 0), &out(0, 1)}.data(), samples);
    });
    voices.set_strings({{40, 70}});
    const ModelPtr plate = share(make_body({Body::plate, 80, 200, {}}));
    for (const auto& prepare :
         {voices.preparer(share(read_model(MODAL_TEST_FILES "/version-5.json"))),
          voices.mounting_preparer([&](Mounting& m) { m.body = plate; }), voices.mounting_preparer([](Mounting& m) {
              m.bridge = {0.2, 0.3};
          }),
          voices.mounting_preparer([](Mounting& m) {
              m.unison_cents = {-1, 1};
          }),
          voices.contact_preparer({})}) {
        const Voices::Ready ready = prepare();
        play.after([&] { voices.take_ready(ready); });
    }
    play.after([&] { voices.set_position(Side::input, std::nullopt, {0.4}); });
    play.after([&] { voices.set_contact(ContactKind::bow); });
    ContactSettings phrased = voices.contact();
    phrased.noise = 0.1;
    phrased.dynamics_db = 30;
    play.after([&] { voices.set_contact_settings(phrased); });
    play.after([&] { voices.set_legato(true); });
    play.after([&] { voices.set_strength(0.9); });
    const Voices::Ready ready = voices.mounting_preparer([](Mounting& m) { m = {}; })();
    play.after([&] { voices.take_ready(ready); });
}

BOOST_AUTO_TEST_CASE(memory_grows_with_the_voices_plus_the_zones, *boost::unit_test::precondition(watches_heap)) {
    const ModelPtr model = share(make_body({Body::string, 50, 200, {}}));
    Voices voices(64);
    const auto bytes_for = [&](Voices::Keys keys) {
        const std::size_t before = heap_bytes;
        voices.set_model(model, keys);
        return heap_bytes - before;
    };
    const std::size_t first = bytes_for({});
    std::size_t further = 0;
    for (int zone = 0; zone < 20; ++zone)
        further += bytes_for({100.0 * zone, 100.0 * zone + 63});
    BOOST_TEST(further < first / 10);
}

BOOST_AUTO_TEST_CASE(what_is_replaced_is_freed_once_it_has_faded_out) {
    Bank bank;
    ModelPtr model = share(typed_model({{100, 1, 1}, {200, 1, 1}}));
    const std::weak_ptr<const Model> old = model;
    bank.set_model(std::move(model));
    bank.strike(1);
    ring(bank, 64);
    bank.take_ready(bank.make_ready(share(typed_model({{100, 1, 1}}))));
    BOOST_TEST((bank.collect() && !old.expired()));
    ring(bank, 640);
    BOOST_TEST(!old.expired());
    BOOST_TEST((!bank.collect() && old.expired()));
}

BOOST_AUTO_TEST_SUITE_END()
