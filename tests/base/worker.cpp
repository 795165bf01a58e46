#include "base/worker.hpp"
#include "../support/support.hpp"

#include <atomic>
#include <chrono>
#include <memory>
#include <thread>

using namespace modal;
using namespace modal::test;

BOOST_AUTO_TEST_SUITE(worker_tests)

// So many, because a fault shows only when one thread ends just as the next is started.
BOOST_AUTO_TEST_CASE(each_of_many_brief_jobs_runs_once, *takes_s(1)) {
    constexpr int bursts = 100, jobs_in_a_burst = 40;
    const auto runs = std::make_shared<std::atomic<int>>(0);
    for (int burst = 1; burst <= bursts; ++burst) {
        for (int job = 0; job < jobs_in_a_burst; ++job)
            run_in_background([runs] { ++*runs; });
        do // The system needs time to clear away the threads
            std::this_thread::sleep_for(std::chrono::milliseconds(10));
        while (*runs < burst * jobs_in_a_burst);
    }
    BOOST_TEST(*runs == bursts * jobs_in_a_burst);
}

BOOST_AUTO_TEST_SUITE_END()
