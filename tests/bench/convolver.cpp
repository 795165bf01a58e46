// A partitioned convolver with a latency of one block, as a peer of a dense model. zita-convolver is under the GPL, so
// this program shares nothing with the library. It takes the length of a stereo response, and prints its part of a
// core.
#include <zita-convolver.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <random>
#include <unistd.h>
#include <vector>

int main(int size, char** arguments) {
    constexpr int block = 64;
    constexpr int seconds = 40;
    const int length = size > 1 ? static_cast<int>(std::strtol(arguments[1], nullptr, 10)) : 96000;
    std::mt19937 random(length);
    std::vector<float> noise(std::max(length, block));
    std::generate(noise.begin(), noise.end(), [&] { return std::uniform_real_distribution<float>(-1, 1)(random); });
    Convproc convolver;
    if (convolver.configure(1, 2, length, block, block, Convproc::MAXPART, 0) != 0)
        return 1;
    for (const unsigned output : {0U, 1U})
        convolver.impdata_create(0, output, 1, noise.data(), 0, length);
    convolver.start_process(0, SCHED_OTHER);
    usleep(100000); // Its threads must be up
    const std::clock_t start = std::clock();
    for (int k = 0; k < seconds * 48000 / block; ++k) {
        std::copy_n(noise.begin(), block, convolver.inpdata(0));
        convolver.process(true);
    }
    std::printf("%g\n", static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC / seconds);
    convolver.stop_process();
    convolver.cleanup();
}
