#include "design/obstacles.h"

#include "design/lightpath_search.h"

#include "design/tuning.h"

#include <algorithm>
#include <map>

namespace waveplace::design {

namespace {

// A quick test that settles most services: whether one mode can take it along a shortest route.
bool has_plain_lightpath(const Problem& problem, int service, const Mode& mode) {
    const Service& ends = problem.services()[service];
    if (problem.distance(ends.source, ends.target) > std::min(ends.max_length, unlimited - 1))
        return false;
    std::vector<int> passed{ends.source};
    std::int64_t length = 0;
    while (passed.back() != ends.target) {
        const auto& links = problem.network().leaving(passed.back());
        const auto link = std::find_if(links.begin(), links.end(), [&](int each) {
            const int next = problem.target(each);
            return problem.length(each) + problem.distance(next, ends.target) ==
                       problem.distance(passed.back(), ends.target) &&
                   std::find(passed.begin(), passed.end(), next) == passed.end();
        });
        if (link == links.end() || mode.slots > problem.optics().link_wavelengths[*link])
            return false;
        length += problem.length(*link);
        if (!mode.reaches(length))
            return false;
        passed.push_back(problem.target(*link));
        length = problem.site_cost(passed.back()) < infinity ? 0 : length;
    }
    return true;
}

void try_alone(const Problem& problem, const std::vector<int>& services, Obstacles& found,
               Control& control) {
    ReachGraph graph(problem);
    graph.set_prices(
        std::vector<double>(problem.links(), tuning::slot_trifle * problem.unit_cost()), control);
    const Layout empty(problem);
    LightpathSearch search(problem, graph);
    Stops stops(problem, graph);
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
        if (!fails({.service = service, .slots = empty.free_slots(intact)}))
            return Obstacle::traffic;
        if (!fails({.service = service, .slots = {}}))
            return Obstacle::width;
        const bool is_far = fails({.service = service, .slots = {}, .heeds_max_length = false});
        return is_far ? Obstacle::reach : Obstacle::length;
    };
    std::map<Problem::Kind, Obstacle> known;
    for (const int service : services) {
        control.throw_if_stopped();
        const auto [entry, is_new] = known.emplace(problem.kind_of(service), Obstacle::traffic);
        if (is_new)
            entry->second = obstacle_of(service);
        found.by_service[service] = entry->second;
    }
}

} // namespace

std::vector<int> Obstacles::possible() const {
    std::vector<int> services;
    for (int service = 0; service < std::ssize(by_service); ++service)
        if (by_service[service] == Obstacle::traffic)
            services.push_back(service);
    return services;
}

Obstacles find_obstacles(const Problem& problem, Control& control) {
    Obstacles found{std::vector(problem.services().size(), Obstacle::traffic)};
    std::vector<int> doubtful = found.possible();
    std::erase_if(doubtful, [&](int service) {
        const auto& modes = problem.modes_of(problem.tier_of(service));
        return !problem.live(service).empty() ||
               std::any_of(modes.begin(), modes.end(), [&](int mode) {
                   return !problem.signal(mode) &&
                          has_plain_lightpath(problem, service, problem.modes()[mode]);
               });
    });
    Control whole = Control::without_limit(control);
    if (!doubtful.empty())
        try_alone(problem, doubtful, found, whole);
    return found;
}

} // namespace waveplace::design
