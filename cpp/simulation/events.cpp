#include "simulation/events.h"

#include <algorithm>

namespace waveplace {

const Events::Batch& Events::next() {
    const std::size_t arrived = draw_events();
    draw_routes(arrived);
    list_links(arrived);
    return batch_;
}

std::size_t Events::draw_events() {
    constexpr double fits_an_int = 2e9;
    std::size_t arrived = 0;
    int calls = in_progress_;
    for (int& event : batch_.events) {
        // u (n + erlangs) >= n, solved for n, so that the arithmetic need not wait for n.
        const double u = rng_.uniform();
        const auto most = static_cast<int>(std::min(u * erlangs_ / (1 - u), fits_an_int));
        const int arrives = calls <= most ? 1 : 0;
        event = std::min(static_cast<int>(u * (calls + erlangs_)), calls - 1) | -arrives;
        arrived += arrives;
        calls += (2 * arrives) - 1;
    }
    in_progress_ = calls;
    return arrived;
}

void Events::draw_routes(std::size_t count) {
    const std::span arrivals = std::span(batch_.arrivals).first(count);
    std::size_t hops = 0;
    for (Arrival& each : arrivals) {
        each.route = arrivals_.draw(rng_);
        hops += arrivals_.start(each.route).hops;
    }
    links_.resize(std::max(links_.size(), hops));

    int place = 0;
    for (std::size_t at = 0; at < count; ++at) {
        const RouteStart start = arrivals_.start(arrivals[at].route);
        arrivals[at].links = std::span(links_).subspan(place, start.hops);
        walks_[at] = {routes_.trees()[start.destination].data(), start.step, place};
        place += start.hops;
    }
}

// All routes advance a hop at a time, so that none waits for its own last load.
void Events::list_links(std::size_t count) {
    while (count > 0) {
        std::size_t unfinished = 0;
        for (std::size_t at = 0; at < count; ++at) {
            const Walk walk = walks_[at];
            const Step step = walk.tree[walk.step];
            links_[walk.place] = step.link;
            walks_[unfinished] = {walk.tree, step.next, walk.place + 1};
            unfinished += step.next != 0 ? 1 : 0;
        }
        count = unfinished;
    }
}

} // namespace waveplace
