// Plays voice.pd in two instances of libpd on two threads, as two copies of a plug-in would. Each has its own rate and
// pitch, so whatever they wrongly share is heard. With MODAL_FOLDER the objects are loaded; without, they are linked
// in.
#include <z_libpd.h>

#if !defined(MODAL_FOLDER)
#include <modal_setup.h>
#endif

#include <array>
#include <chrono>
#include <cmath>
#include <future>
#include <iostream>
#include <mutex>
#include <set>
#include <string>
#include <thread>
#include <vector>

namespace {

constexpr int block_samples = 64;
constexpr int channels = 5; // A typed mode, a loop, all that the makers have sent, a key and a contact
constexpr double t60_s = 0.5;

thread_local std::string console;
thread_local std::set<std::string> makers_done;

/// Pd keeps its last error, and the stack of patches that are being opened, for all instances at once. It lets go of
/// its own lock while it loads an external.
template <class Action>
auto alone(const Action& action) {
    static std::mutex mutex;
    const std::lock_guard lock(mutex);
    return action();
}

void require(bool holds, const std::string& what) {
    if (!holds)
        throw std::runtime_error(what + "\n" + console);
}

using Sound = std::vector<std::array<float, channels>>;

Sound play(int blocks) {
    Sound sound(static_cast<std::size_t>(blocks) * block_samples);
    libpd_process_float(blocks, nullptr, sound[0].data());
    return sound;
}

double error_db(const Sound& sound, double freq_hz, double rate_hz) {
    double error = 0;
    double energy = 0;
    for (std::size_t n = 0; n < sound.size(); ++n) {
        const double time_s = static_cast<double>(n) / rate_hz;
        const double truth = std::pow(1000, -time_s / t60_s) * std::sin(2 * std::acos(-1.0) * freq_hz * time_s);
        error += std::pow(sound[n][0] - truth, 2);
        energy += truth * truth;
    }
    return 10 * std::log10(error / energy);
}

bool sounds(const Sound& sound, int channel) {
    double energy = 0;
    for (const auto& frame : sound)
        energy += frame[channel] * frame[channel];
    return energy > 1e-6 && std::isfinite(energy);
}

/// Plays on, sleeping between blocks as a live host does, until `holds` for the latest sound.
template <class Condition>
void play_until(const Condition& holds, Sound latest, const std::string& failure) {
    for (const auto limit = std::chrono::steady_clock::now() + std::chrono::minutes(5); !holds(latest);
         latest = play(1)) {
        require(std::chrono::steady_clock::now() < limit && console.find("error") == std::string::npos, failure);
        std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
}

/// Opens the patch, waits for its makers, strikes it, and closes it while they work again.
void perform(int rate_hz, float freq_hz) {
    console.clear();
    makers_done.clear();
    void* const patch = alone([] { return libpd_openfile("voice.pd", MODAL_PATCHES); });
    require(patch != nullptr, "the patch did not open");
    libpd_float("make", freq_hz);
    play_until([](const Sound&) { return makers_done.size() == 4; }, {}, "a maker gave no model");
    libpd_bang("strike");
    const Sound sound = play(100);
    require(error_db(sound, freq_hz, rate_hz) < -120, "the mode is not its closed form");
    std::set<int> heard; // A player that still prepares its model on a worker sounds later
    const auto all_are_heard = [&](const Sound& latest) {
        for (int channel = 0; channel < channels; ++channel)
            if (sounds(latest, channel))
                heard.insert(channel);
        return heard.size() == channels;
    };
    play_until(all_are_heard, sound, "a player is silent");
    require(console.find("error") == std::string::npos, "there was an error");
    alone([] { libpd_symbol("typed", "wrong"); });
    require(console.find("modal~: symbol: no such message") != std::string::npos, "bad input was not named");
    libpd_float("make", freq_hz);
    libpd_closefile(patch);
}

/// Plays for a while at the pace of the clock on the wall, and says in which block a hall then sounds.
int blocks_until_a_hall_sounds(int rate_hz, bool bounces) {
    const std::chrono::duration<double> block_time(static_cast<double>(block_samples) / rate_hz);
    const auto play_live = [&](int blocks, const auto& goes_on) {
        const auto start = std::chrono::steady_clock::now();
        int block = 0;
        for (; block < blocks && goes_on(play(1)); ++block)
            std::this_thread::sleep_until(start + block_time * (block / 4 * 4)); // A buffer of four blocks
        return block;
    };
    void* const patch = alone([] { return libpd_openfile("hall.pd", MODAL_PATCHES); });
    play_live(rate_hz / block_samples, [](const Sound&) { return true; });
    if (bounces)
        play(rate_hz / block_samples);
    libpd_bang("read-hall");
    const int blocks = play_live(100000, [](const Sound& sound) { return !sounds(sound, 0); });
    libpd_closefile(patch);
    return blocks;
}

void run(t_pdinstance* instance, int rate_hz, float freq_hz) {
    libpd_set_instance(instance);
    for (int round = 1; round <= 5; ++round)
        perform(rate_hz, freq_hz * static_cast<float>(round));
    require(blocks_until_a_hall_sounds(rate_hz, false) > 0, "a live host had to wait for a file");
    require(blocks_until_a_hall_sounds(rate_hz, true) == 0, "a model came late in a bounce");
}

t_pdinstance* new_instance(int rate_hz) {
    t_pdinstance* const instance = libpd_new_instance();
    require(instance != nullptr, "this libpd was built without PDINSTANCE");
    libpd_set_instance(instance);
    libpd_set_printhook([](const char* text) { console += text; });
    libpd_set_symbolhook([](const char* /*receiver*/, const char* maker) { makers_done.insert(maker); });
    libpd_bind("done");
    libpd_init_audio(0, channels, rate_hz);
#if defined(MODAL_FOLDER)
    libpd_add_to_search_path(MODAL_FOLDER);
#else
    libpd_add_to_search_path(MODAL_PATCHES "/../../help"); // For the instruments
#endif
    libpd_start_message(1);
    libpd_add_float(1);
    libpd_finish_message("pd", "dsp");
    return instance;
}

} // namespace

int main() try {
    libpd_init();
#if !defined(MODAL_FOLDER)
    modal_setup();
#endif
    // The second pair finds the classes that the first has left behind.
    for (int pair = 0; pair < 2; ++pair) {
        const std::array instances{new_instance(48000), new_instance(44100)};
        auto first = std::async(std::launch::async, run, instances[0], 48000, 220.0F);
        auto second = std::async(std::launch::async, run, instances[1], 44100, 330.0F);
        first.get();
        second.get();
        for (t_pdinstance* instance : instances)
            libpd_free_instance(instance);
    }
    std::cout << "Two instances played on two threads\n";
    return 0;
} catch (const std::exception& failure) {
    std::cerr << failure.what() << '\n';
    return 1;
}
