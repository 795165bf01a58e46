#include "worker.hpp"

#include <thread>

#if defined(_WIN32)
#include <windows.h>
#else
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

} // namespace

void run_in_background(std::function<void()> work) {
    std::thread([work = std::move(work)] {
        yield_to_audio();
        work();
    }).detach();
}

} // namespace modal
