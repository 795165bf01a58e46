#include "worker.hpp"

#include <thread>

#if defined(_WIN32)
#include <windows.h>
#else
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

} // namespace

void run_in_background(std::function<void()> work) {
    [[maybe_unused]] static const bool pinned = stay_loaded();
    std::thread([work = std::move(work)] {
        yield_to_audio();
        work();
    }).detach();
}

} // namespace modal
