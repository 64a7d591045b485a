#pragma once

#include <atomic>
#include <chrono>
#include <cstddef>
#include <exception>
#include <functional>
#include <limits>
#include <thread>

namespace waveplace {

inline constexpr double infinity = std::numeric_limits<double>::infinity();

// The time ran out in work that has no partial answer.
struct Stopped : std::exception {};

// How a long call is run: on how many threads, until when, and who hears of its progress.
class Control {
public:
    // Called a few times a second, only on the thread that made the Control. If it throws, the
    // work stops and the exception waits for rethrow(), so that the best so far is not lost.
    using Listener = std::function<void(double fraction, double blocking)>;

    explicit Control(int threads = 1, double seconds = infinity, Listener listener = {});
    // For a part of the work, which may take this share of the time left. `whole` must outlive it.
    Control(Control& whole, double share);
    // For work that must be finished even if the time is up. Only the listener of `limited`, which
    // must outlive it, can stop it.
    static Control without_limit(Control& limited);

    [[nodiscard]] int threads() const { return threads_; }

    // Any thread may call these three.
    bool stopped();
    void report_fraction(double fraction) { fraction_.store(fraction, std::memory_order_relaxed); }
    void report_blocking(double blocking);

    // Whether this control, or a part of it, has told any work to stop.
    [[nodiscard]] bool cut_short() const { return cut_short_; }
    // Throws the listener's exception, if there is one, on the thread that made the Control.
    void rethrow();
    // Throws the listener's exception, or Stopped if the time ran out.
    void throw_if_stopped();

private:
    [[nodiscard]] double elapsed() const;
    void stop();

    Control* whole_ = nullptr;
    int threads_;
    double seconds_;
    Listener listener_;
    std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
    std::thread::id owner_ = std::this_thread::get_id();
    double last_heard_ = 0;
    std::exception_ptr error_;
    std::atomic<bool> stopped_ = false;
    std::atomic<bool> cut_short_ = false;
    std::atomic<double> fraction_ = 0;
    std::atomic<double> blocking_ = infinity;
};

// Runs task(index, worker) for each index below count, handing them out in order, with worker
// below control.threads(). Returns false if the control stopped it before all had started.
// Threads live only for the call, or for the Workers round it, so a fork finds none. A call from
// inside a task runs serially.
bool parallel_for(std::size_t count, Control& control,
                  const std::function<void(std::size_t index, int worker)>& task);

} // namespace waveplace
