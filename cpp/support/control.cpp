#include "support/control.h"

#include "support/require.h"
#include "support/workers.h"

#include <algorithm>
#include <mutex>
#include <optional>
#include <utility>

namespace waveplace {
namespace {

// Often enough for Ctrl-C to feel immediate, and rare enough that taking the GIL costs nothing.
constexpr std::chrono::duration<double> listening_interval{0.05};

thread_local bool inside_task = false;

} // namespace

Control::Control(int threads, double seconds, Listener listener)
    : threads_(threads), seconds_(seconds), listener_(std::move(listener)) {
    require(threads >= 1 && threads <= 1024, "threads must be from 1 to 1024");
}

Control::Control(Control& whole, double share)
    : whole_(&whole), threads_(whole.threads_),
      seconds_(share * (whole.seconds_ - whole.elapsed())) {}

Control Control::without_limit(Control& limited) {
    return Control(limited.threads_, infinity, [&limited](double, double) {
        if (!limited.stopped())
            return;
        limited.rethrow();
        // A control whose time is up no longer calls its listener.
        for (const Control* each = &limited; each != nullptr; each = each->whole_)
            if (each->listener_ && std::this_thread::get_id() == each->owner_)
                each->listener_(each->fraction_, each->blocking_);
    });
}

double Control::elapsed() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
}

void Control::stop() {
    stopped_ = true;
    for (Control* each = this; each != nullptr; each = each->whole_)
        each->cut_short_ = true;
}

bool Control::stopped() {
    if (stopped_.load(std::memory_order_relaxed))
        return true;
    const double now = elapsed();
    if (now >= seconds_ || (whole_ != nullptr && whole_->stopped()))
        stop();
    if (listener_ && std::this_thread::get_id() == owner_ &&
        now - last_heard_ >= listening_interval.count()) {
        last_heard_ = now;
        try {
            listener_(fraction_, blocking_);
        } catch (const std::exception&) {
            error_ = std::current_exception();
            stop();
        }
    }
    return stopped_.load(std::memory_order_relaxed);
}

void Control::report_blocking(double blocking) {
    double best = blocking_;
    while (blocking < best && !blocking_.compare_exchange_weak(best, blocking)) {
    }
}

void Control::throw_if_stopped() {
    if (!stopped())
        return;
    rethrow();
    throw Stopped();
}

void Control::rethrow() {
    if (whole_ != nullptr)
        whole_->rethrow();
    if (std::this_thread::get_id() == owner_ && error_)
        std::rethrow_exception(std::exchange(error_, nullptr));
}

bool parallel_for(std::size_t count, Control& control,
                  const std::function<void(std::size_t, int)>& task) {
    const auto workers = std::min<std::size_t>(inside_task ? 1 : control.threads(), count);
    if (workers <= 1) {
        for (std::size_t index = 0; index < count; ++index) {
            if (control.stopped())
                return false;
            task(index, 0);
        }
        return true;
    }

    std::atomic<std::size_t> next = 0;
    std::mutex mutex;
    std::exception_ptr failure;
    const auto work = [&](int worker) {
        inside_task = true;
        try {
            for (std::size_t index = 0; !control.stopped() && (index = next++) < count;)
                task(index, worker);
        } catch (const std::exception&) {
            next = count;
            const std::scoped_lock lock(mutex);
            if (!failure || worker == 0) // only its exception can be Ctrl-C
                failure = std::current_exception();
        }
    };
    std::optional<Workers> own;
    Workers& threads = Workers::current() != nullptr ? *Workers::current() : own.emplace();
    // Keep listening for Ctrl-C while the others finish.
    threads.run(static_cast<int>(workers), work, [&] { control.stopped(); });
    inside_task = false;
    if (failure) {
        control.rethrow(); // Ctrl-C must not pass for the Stopped that it caused on another thread
        std::rethrow_exception(failure);
    }
    return next >= count;
}

} // namespace waveplace
