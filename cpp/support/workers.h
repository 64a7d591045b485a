#pragma once

#include <atomic>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace waveplace {

// Threads that wait for work as long as this lives. Every parallel_for on the thread that made it
// uses them, which pays where there are many loops that are as brief as starting a thread.
class Workers {
public:
    Workers();
    ~Workers();
    Workers(const Workers&) = delete;
    Workers& operator=(const Workers&) = delete;

    // Those that this thread made last, or null.
    static Workers* current();
    // The processor time of all the Workers that this thread has made and destroyed.
    static double seconds_spent();

    // Calls work(0), and work(worker) on each worker below `count` that is ready before that ends.
    // `work` must not throw. While the others finish, it calls `meanwhile` now and then.
    void run(int count, const std::function<void(int worker)>& work,
             const std::function<void()>& meanwhile);

private:
    void serve(int worker);

    Workers* outer_;
    std::vector<std::thread> threads_;
    std::mutex mutex_;
    std::condition_variable posted_, finished_;
    const std::function<void(int)>* work_ = nullptr; // that a worker may still join
    int count_ = 0;
    std::atomic<long> turn_ = 0; // counts the work that was posted; -1 tells the workers to end
    std::atomic<int> busy_ = 0;
    double seconds_ = 0; // of the threads that have ended
};

} // namespace waveplace
