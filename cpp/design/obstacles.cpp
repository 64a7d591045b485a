#include "design/obstacles.h"

#include "design/lightpath_search.h"

#include <map>
#include <tuple>

namespace waveplace::design {

Obstacles find_obstacles(const Problem& problem, std::span<const int> unplaced, Control& control) {
    Obstacles found{std::vector(problem.services().size(), Obstacle::traffic)};
    if (unplaced.empty())
        return found;
    const SlotPrices prices(problem, std::vector<double>(problem.links()), control);
    const Layout empty(problem);
    LightpathSearch search(problem, prices);
    Stops stops(problem, prices);
    std::vector<double> tolls(problem.nodes(), infinity);
    for (const int node : problem.candidates())
        tolls[node] = 0;
    stops.set_tolls(tolls);
    const auto fails = [&](LightpathSearch::Query query) {
        query.retries = word_bits;
        const bool has_failed = !search.find(query, stops);
        found.are_proved &= !has_failed || !search.gave_up();
        return has_failed;
    };
    const auto obstacle_of = [&](int service) {
        const Service& each = problem.services()[service];
        if (problem.distance(each.source, each.target) == unlimited)
            return Obstacle::route;
        if (!fails({.service = service, .spectrum = &empty.spectrum()}))
            return Obstacle::traffic;
        if (!fails({.service = service, .spectrum = nullptr}))
            return Obstacle::width;
        const bool is_far =
            fails({.service = service, .spectrum = nullptr, .heeds_max_length = false});
        return is_far ? Obstacle::reach : Obstacle::length;
    };
    std::map<Problem::Kind, Obstacle> known;
    for (const int service : unplaced) {
        control.throw_if_stopped();
        const auto [entry, is_new] = known.emplace(problem.kind_of(service), Obstacle::traffic);
        if (is_new)
            entry->second = obstacle_of(service);
        found.by_service[service] = entry->second;
    }
    return found;
}

} // namespace waveplace::design
