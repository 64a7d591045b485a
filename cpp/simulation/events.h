#pragma once

#include "routing/routes.h"
#include "simulation/arrivals.h"
#include "support/rng.h"

#include <array>
#include <cstddef>
#include <span>
#include <vector>

namespace waveplace {

// The order in which Poisson calls arrive and end. Holding times are exponential, so no clock or
// queue is needed: with n calls in progress, the next event ends any given one of them with
// probability 1 / (n + erlangs), and is otherwise an arrival.
class Events {
public:
    static constexpr int arrival = -1;
    static constexpr std::size_t batch_size = 512;

    struct Arrival {
        int route = 0;
        std::span<const int> links;
    };

    // Drawn ahead, events cost no mispredicted branch, and their cache misses overlap.
    struct Batch {
        std::array<int, batch_size> events; // `arrival`, or which of the calls in progress ends
        std::array<Arrival, batch_size> arrivals; // one for each `arrival`, in order
    };

    // `routes` and `arrivals` must outlive the Events.
    Events(const Routes& routes, const Arrivals& arrivals, double erlangs, Rng rng)
        : routes_(routes), arrivals_(arrivals), erlangs_(erlangs), rng_(rng) {}

    // The batch is valid until the next call.
    const Batch& next();

private:
    // A route whose links are being listed.
    struct Walk {
        const Step* tree;
        int step;
        int place; // in links_
    };

    // Returns how many are arrivals.
    std::size_t draw_events();
    void draw_routes(std::size_t count);
    void list_links(std::size_t count);

    const Routes& routes_;
    const Arrivals& arrivals_;
    double erlangs_;
    Rng rng_;
    int in_progress_ = 0;
    Batch batch_{};
    std::array<Walk, batch_size> walks_{};
    std::vector<int> links_; // of the batch's arrivals, end to end
};

} // namespace waveplace
