#include "base/worker.hpp"
#include "../support/support.hpp"

#include <atomic>
#include <chrono>
#include <memory>
#include <system_error>
#include <thread>

using namespace modal;
using namespace modal::test;

BOOST_AUTO_TEST_SUITE(worker_tests)

// So many, because a fault shows only when one thread ends just as the next is started.
BOOST_AUTO_TEST_CASE(each_of_many_brief_jobs_runs_once, *takes_s(1)) {
    constexpr int jobs = 20000, most_at_once = 50;
    const auto runs = std::make_shared<std::atomic<int>>(0);
    const auto wait_for = [&](int wanted) {
        while (*runs < wanted)
            std::this_thread::sleep_for(std::chrono::microseconds(100));
    };
    for (int started = 0; started < jobs;) {
        wait_for(started - most_at_once);
        try {
            run_in_background([runs] { ++*runs; });
            ++started;
        } catch (const std::system_error&) { // The system has yet to clear away those that have ended
            std::this_thread::sleep_for(std::chrono::milliseconds(100));
        }
    }
    wait_for(jobs);
    BOOST_TEST(*runs == jobs);
}

BOOST_AUTO_TEST_SUITE_END()
