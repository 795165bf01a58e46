#include "worker.hpp"

#include <atomic>
#include <cerrno>
#include <chrono>
#include <cstdint>
#include <memory>
#include <system_error>
#include <thread>
#include <utility>
#include <vector>

#if defined(_WIN32)
#include <process.h>
#include <windows.h>
#else
#include <ctime>
#include <dlfcn.h>
#include <pthread.h>
#include <sys/resource.h>
#endif

namespace modal {
namespace {

/// A thread inherits real-time priority from an audio thread, and would then starve it.
void yield_to_audio() {
#if defined(_WIN32)
    SetThreadPriority(GetCurrentThread(), THREAD_PRIORITY_BELOW_NORMAL);
#elif defined(__APPLE__)
    pthread_set_qos_class_self_np(QOS_CLASS_UTILITY, 0);
#else
    const sched_param plain{};
    pthread_setschedparam(pthread_self(), SCHED_OTHER, &plain);
    setpriority(PRIO_PROCESS, 0, 10); // On Linux, only this thread's
#endif
}

/// A host may unload the plug-in that this code is linked into while a worker still runs it.
bool stay_loaded() {
    const auto* const here = reinterpret_cast<const void*>(&stay_loaded);
#if defined(_WIN32)
    HMODULE module = nullptr;
    return GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_PIN,
                              static_cast<LPCWSTR>(here), &module) != 0;
#else
    Dl_info binary{};
    return dladdr(here, &binary) != 0 && dlopen(binary.dli_fname, RTLD_LAZY | RTLD_NOLOAD | RTLD_NODELETE) != nullptr;
#endif
}

#if defined(_WIN32)
/// Not by std::thread::detach. If the thread has just ended, MinGW's runtime then gives its record to the next thread
/// while the first still uses it, and that one crashes.
void start_detached(std::function<void()> work) {
    using Work = std::function<void()>;
    auto owned = std::make_unique<Work>(std::move(work));
    const auto run = [](void* given) noexcept {
        (*std::unique_ptr<Work>(static_cast<Work*>(given)))();
        return 0U;
    };
    const std::uintptr_t thread = _beginthreadex(nullptr, 0, run, owned.get(), 0, nullptr);
    if (thread == 0)
        throw std::system_error(errno, std::generic_category());
    static_cast<void>(owned.release()); // The thread's now
    CloseHandle(reinterpret_cast<HANDLE>(thread));
}
#else
void start_detached(std::function<void()> work) {
    std::thread(std::move(work)).detach();
}
#endif

#if defined(_WIN32)
constexpr double shortest_sleep_s = 0.02; // Its count of a thread's time moves in steps of 16 ms

double working_time_s() noexcept {
    FILETIME unused, kernel, user;
    GetThreadTimes(GetCurrentThread(), &unused, &unused, &kernel, &user);
    const auto ticks = [](FILETIME time) { return 0x1p32 * time.dwHighDateTime + time.dwLowDateTime; };
    return 1e-7 * (ticks(kernel) + ticks(user));
}
#else
constexpr double shortest_sleep_s = 0.001;

double working_time_s() noexcept {
    timespec time{};
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    return static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
}
#endif

/// Whether the thread has given up the CPU of its own accord since it last asked, as far as the system tells.
bool has_yielded() noexcept {
#if defined(__linux__)
    thread_local long switches = 0;
    rusage usage{};
    return getrusage(RUSAGE_THREAD, &usage) != 0 || std::exchange(switches, usage.ru_nvcsw) != usage.ru_nvcsw;
#else
    return true;
#endif
}

} // namespace

long times_slept() noexcept {
    thread_local long sleeps = 0;
    thread_local double counted_s = 0;
    const double wall_s = std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
    const double idle_s = wall_s - working_time_s();
    const bool yielded = has_yielded();
    const bool slept = yielded && idle_s - counted_s > shortest_sleep_s;
    counted_s = slept || !yielded ? idle_s : counted_s;
    return sleeps += slept ? 1 : 0;
}

void run_on_spare_cores(std::ptrdiff_t tasks, const std::function<void(std::ptrdiff_t)>& work) {
    std::atomic<std::ptrdiff_t> next{0};
    std::atomic<bool> failed{false};
    std::exception_ptr failure;
    const auto take_tasks = [&]() noexcept {
        try {
            for (std::ptrdiff_t task = next++; task < tasks && !failed; task = next++)
                work(task);
        } catch (const std::exception&) {
            if (!failed.exchange(true))
                failure = std::current_exception();
        }
    };
    const auto cores = static_cast<std::ptrdiff_t>(std::thread::hardware_concurrency());
    std::vector<std::thread> helpers;
    helpers.reserve(cores);
    try {
        for (std::ptrdiff_t busy = 1; busy < cores - 1 && busy < tasks; ++busy)
            helpers.emplace_back([&] {
                yield_to_audio();
                take_tasks();
            });
    } catch (const std::system_error&) { // NOLINT(bugprone-empty-catch): fewer threads do it too
    }
    take_tasks();
    for (std::thread& helper : helpers)
        helper.join();
    if (failure)
        std::rethrow_exception(failure);
}

void run_in_background(std::function<void()> work) {
    [[maybe_unused]] static const bool pinned = stay_loaded();
    start_detached([work = std::move(work)] {
        yield_to_audio();
        work();
    });
}

} // namespace modal
