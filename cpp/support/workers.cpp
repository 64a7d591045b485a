#include "support/workers.h"

#include <chrono>
#include <system_error>
#include <utility>

#ifdef _WIN32
// Declared here, since the macros of windows.h would reach the rest of a build in one unit.
struct _FILETIME;
extern "C" __declspec(dllimport) void* __stdcall GetCurrentThread();
extern "C" __declspec(dllimport) int __stdcall GetThreadTimes(void*, _FILETIME*, _FILETIME*,
                                                              _FILETIME*, _FILETIME*);
#else
#include <ctime>
#endif

namespace waveplace {
namespace {

thread_local Workers* latest_workers = nullptr;
thread_local double seconds_of_workers = 0;

double seconds_of_this_thread() {
#ifdef _WIN32
    unsigned long long ticks[4] = {}; // of 100 ns: created, ended, in the kernel, in the program
    const auto at = [&](int index) { return reinterpret_cast<_FILETIME*>(ticks + index); };
    GetThreadTimes(GetCurrentThread(), at(0), at(1), at(2), at(3));
    return 1e-7 * static_cast<double>(ticks[2] + ticks[3]);
#else
    timespec spent{};
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &spent);
    return static_cast<double>(spent.tv_sec) + 1e-9 * static_cast<double>(spent.tv_nsec);
#endif
}

// Waking a thread takes about as long as a brief loop, so it stays awake this long before it
// sleeps.
template <class Holds>
void stay_awake_until(Holds holds) {
    const auto end = std::chrono::steady_clock::now() + std::chrono::microseconds(200);
    while (!holds() && std::chrono::steady_clock::now() < end)
        std::this_thread::yield();
}

} // namespace

Workers::Workers() : outer_(std::exchange(latest_workers, this)) {}

Workers::~Workers() {
    latest_workers = outer_;
    {
        const std::scoped_lock lock(mutex_);
        turn_ = -1;
    }
    posted_.notify_all();
    for (std::thread& thread : threads_)
        thread.join();
    seconds_of_workers += seconds_;
}

double Workers::seconds_spent() {
    return seconds_of_workers;
}

Workers* Workers::current() {
    return latest_workers;
}

void Workers::serve(int worker) {
    for (long seen = 0; seen >= 0;) {
        const auto is_posted = [&] { return turn_ != seen; };
        stay_awake_until(is_posted);
        std::unique_lock lock(mutex_);
        posted_.wait(lock, is_posted);
        seen = turn_;
        if (work_ == nullptr || worker >= count_)
            continue;
        const std::function<void(int)>& work = *work_;
        ++busy_;
        lock.unlock();
        work(worker);
        lock.lock();
        --busy_;
        finished_.notify_one();
    }
    const std::scoped_lock lock(mutex_);
    seconds_ += seconds_of_this_thread();
}

void Workers::run(int count, const std::function<void(int)>& work,
                  const std::function<void()>& meanwhile) {
    threads_.reserve(count);
    std::unique_lock lock(mutex_);
    work_ = &work;
    count_ = count;
    ++turn_;
    lock.unlock();
    posted_.notify_all();
    while (std::ssize(threads_) + 1 < count) {
        try {
            threads_.emplace_back(&Workers::serve, this, static_cast<int>(threads_.size()) + 1);
        } catch (const std::system_error&) {
            break; // Fewer threads give the same result.
        }
    }
    work(0);
    lock.lock();
    work_ = nullptr;
    lock.unlock();
    const auto is_done = [&] { return busy_ == 0; };
    stay_awake_until(is_done);
    while (!is_done()) {
        meanwhile();
        lock.lock();
        finished_.wait_for(lock, std::chrono::milliseconds(50), is_done);
        lock.unlock();
    }
}

} // namespace waveplace
