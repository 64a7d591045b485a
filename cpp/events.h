#pragma once

#include "arrivals.h"
#include "rng.h"

#include <array>
#include <cstddef>

namespace waveplace {

// The order in which Poisson calls arrive and end. Holding times are exponential, so no clock or
// queue is needed: with n calls in progress, the next event ends any given one of them with
// probability 1 / (n + erlangs), and is otherwise an arrival.
class Events {
public:
    static constexpr int arrival = -1;

    struct Arrival {
        int route;
        RouteStart start;
    };

    // Drawn ahead, events cost no mispredicted branch, and their cache misses overlap.
    struct Batch {
        std::array<int, 512> events;       // `arrival`, or which of the calls in progress ends
        std::array<Arrival, 512> arrivals; // one for each `arrival`, in order
    };

    // `arrivals` must outlive the Events.
    Events(const Arrivals& arrivals, double erlangs, Rng rng)
        : arrivals_(arrivals), erlangs_(erlangs), rng_(rng) {}

    const Batch& next() {
        std::size_t arrived = 0;
        for (int& event : batch_.events) {
            const auto drawn = static_cast<int>(rng_.uniform() * (in_progress_ + erlangs_));
            const int arrives = drawn >= in_progress_ ? 1 : 0;
            event = drawn | -arrives;
            arrived += arrives;
            in_progress_ += (2 * arrives) - 1;
        }
        for (std::size_t at = 0; at < arrived; ++at) {
            const int route = arrivals_.draw(rng_);
            batch_.arrivals[at] = {.route = route, .start = arrivals_.start(route)};
        }
        return batch_;
    }

private:
    const Arrivals& arrivals_;
    double erlangs_;
    Rng rng_;
    int in_progress_ = 0;
    Batch batch_{};
};

} // namespace waveplace
