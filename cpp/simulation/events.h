#pragma once

#include "simulation/route_table.h"
#include "support/alias_table.h"
#include "support/rng.h"

#include <array>
#include <cstdint>
#include <span>
#include <vector>

namespace waveplace {

// A call arrives or ends.
struct Event {
    RouteTable::Start route; // its first
    int call;                // a number that no other call in progress has
    std::int16_t before;     // the arrivals in its batch that came before it
    std::int16_t ends;       // -1 if it ends, and else 0

    [[nodiscard]] bool arrives() const { return ends == 0; }
};

// Some events in their order. Drawn ahead, they cost no mispredicted branch, and their cache
// misses overlap.
struct Batch {
    std::span<const Event> events;
    std::span<const int> pairs; // by arrival
    std::span<const int> rates; // likewise
    int calls;                  // no call's number is as high
};

// The order in which Poisson calls arrive and end. Holding times are exponential, so no clock or
// queue is needed: with n calls in progress, the next event ends any given one of them with
// probability 1 / (n + erlangs), and is otherwise an arrival. A blocked call stays in progress,
// holding nothing, so that events do not depend on the equipment.
class Events {
public:
    // `table` and `rates` must outlive the Events. Uses three random streams, from `stream` on.
    Events(const RouteTable& table, const AliasTable& rates, std::uint64_t seed,
           std::uint64_t stream);

    // Ends on the last of `most_arrivals`, or before it. The batch is valid until the next call.
    Batch next(double erlangs, std::int64_t most_arrivals);
    // The arrivals so far, by the hops of their first route.
    [[nodiscard]] std::vector<std::int64_t> arrivals_by_hops() const;

private:
    static constexpr int ahead = 256;

    void draw_arrivals();
    void draw_uniforms();

    const RouteTable& table_;
    const AliasTable& rates_;
    Rng order_rng_;
    Rng pair_rng_;
    Rng rate_rng_;
    std::vector<int> calls_; // the numbers of those in progress, and then the spare numbers
    std::vector<RouteTable::Start> routes_; // by number
    std::vector<std::int64_t> drawn_by_hops_;
    int in_progress_ = 0;
    int arrived_ = ahead; // of those that were drawn ahead
    std::array<int, ahead> drawn_pairs_{};
    std::array<int, ahead> drawn_rates_{};
    std::array<RouteTable::Start, ahead> drawn_routes_{};
    std::array<Event, 2 * ahead> events_{};
    int used_ = 2 * ahead; // of these random numbers, each of 32 bits
    std::array<std::int64_t, 2 * ahead> uniforms_{};
};

} // namespace waveplace
