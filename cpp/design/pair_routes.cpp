#include "design/pair_routes.h"

#include "design/tuning.h"

#include <algorithm>
#include <array>
#include <bit>

namespace waveplace::design {
namespace {

static_assert(tuning::known_routes <= 32, "a route has a bit for each partner");

bool may_back_up(const Cuts& cuts, std::span<const int> one, std::span<const int> other) {
    for (const int a : one)
        for (const int b : other)
            if (cuts.of(a) == cuts.of(b) && !(cuts.is_bridge(a) && cuts.is_bridge(b)))
                return false;
    return !one.empty() || !other.empty();
}

template <class Visit>
void for_each_known_pair(const KnownRoutes& known, Visit visit) {
    for (int one = 0; one < std::ssize(known.routes); ++one)
        for (auto bits = known.routes[one].partners >> one; bits != 0; bits &= bits - 1)
            visit(one, one + std::countr_zero(bits));
}

} // namespace

void KnownRoutes::add(const Problem& problem, const Circuit& circuit) {
    passes.resize(problem.nodes());
    ++uses;
    for (std::size_t side = 0; side < 2; ++side) {
        std::vector<int> links;
        if (side < circuit.size())
            circuit[side].for_each_link([&](int link) { links.push_back(link); });
        auto route = std::find_if(routes.begin(), routes.end(),
                                  [&](const Route& each) { return each.links == links; });
        if (route != routes.end()) {
            route->last_used = uses;
            continue;
        }
        if (routes.size() < tuning::known_routes)
            routes.emplace_back();
        route = std::min_element(routes.begin(), routes.end(), [](const Route& a, const Route& b) {
            return a.last_used < b.last_used;
        });
        *route = {std::move(links), 0, uses};
        for (const int link : route->links)
            passes[problem.target(link)] = true;
        const std::uint32_t bit = 1U << (route - routes.begin());
        for (std::size_t other = 0; other < routes.size(); ++other) {
            routes[other].partners &= ~bit;
            if (may_back_up(problem.cuts(), route->links, routes[other].links)) {
                routes[other].partners |= bit;
                route->partners |= 1U << other;
            }
        }
    }
}

void PairChoice::add_up_wear(std::span<const int> links) {
    const std::size_t modes = problem_.modes().size();
    wears_.resize((links.size() + 1) * modes);
    for (const int mode : modes_)
        if (const SignalReach* signal = problem_.signal(mode))
            for (std::size_t hop = 0; hop < links.size(); ++hop)
                wears_[((hop + 1) * modes) + mode] =
                    wears_[(hop * modes) + mode] + signal->over(links[hop]);
}

bool PairChoice::has_margin(int mode, const Place& from, const Place& to) const {
    const SignalReach* signal = problem_.signal(mode);
    if (signal == nullptr)
        return true;
    const std::size_t modes = problem_.modes().size();
    const Wear between = wears_[(to.hops * modes) + mode] - wears_[(from.hops * modes) + mode];
    return signal->may_get_to(between.level(), to.node, to.node) &&
           signal->may_end(signal->start(from.node) + between, to.node);
}

// The cheapest segment between two places.
PairChoice::Step PairChoice::step(const Place& from, const Place& to) {
    Step best;
    for (const int each : modes_) {
        const Mode& mode = problem_.modes()[each];
        if (!mode.reaches(to.length - from.length))
            continue;
        const double cost = graph_.end_price(from.node, each) + graph_.end_price(to.node, each) +
                            (mode.slots * (to.price - from.price));
        if (cost < best.cost && has_margin(each, from, to))
            best = {cost, each};
    }
    steps_ += 2;
    return best;
}

// Makes this the route in hand, and returns its least cost.
double PairChoice::regenerate(std::span<const int> links, std::span<const double> tolls) {
    places_.assign(1, {links.empty() ? -1 : problem_.source(links.front()), 0, 0, 0, 0, 0});
    if (problem_.has_signals())
        add_up_wear(links);
    Place place = places_.front();
    for (const int link : links) {
        place = {problem_.target(link), place.hops + 1, place.length + problem_.length(link),
                 place.price + graph_.prices()[link]};
        place.toll = link == links.back() ? 0 : tolls[place.node];
        if (place.toll == infinity)
            continue;
        for (int from = static_cast<int>(places_.size()) - 1; from >= 0; --from) {
            const Step last = step(places_[from], place);
            if (last.mode < 0)
                break;
            const double cost = places_[from].cost + last.cost + place.toll;
            if (cost <= place.cost) {
                place.cost = cost;
                place.before = from;
                place.mode = last.mode;
            }
        }
        places_.push_back(place);
    }
    steps_ += std::ssize(links);
    return places_.back().cost;
}

std::optional<Chain> PairChoice::cheapest(int service, KnownRoutes& known,
                                          std::span<const double> tolls, double& limit) {
    modes_ = problem_.modes_of(problem_.tier_of(service));
    std::array<double, tuning::known_routes> costs{};
    for (std::size_t at = 0; at < known.routes.size(); ++at)
        costs[at] = regenerate(known.routes[at].links, tolls);
    std::array<int, 2> best{};
    double least = infinity;
    for_each_known_pair(known, [&](int one, int other) {
        if (costs[one] + costs[other] < least) {
            least = costs[one] + costs[other];
            best = {one, other};
        }
    });
    if (least == infinity)
        return std::nullopt;
    ++known.uses;
    for (const int at : best)
        known.routes[at].last_used = known.uses;
    if (least >= limit * (1 - 1e-12))
        return std::nullopt;
    Chain chain;
    for (const int at : best) {
        const std::span<const int> links = known.routes[at].links;
        regenerate(links, tolls);
        for (const Place* to = &places_.back(); to->before >= 0; to = &places_[to->before]) {
            const Place& from = places_[to->before];
            chain.add_segment(problem_, from.node, to->node, to->mode,
                              links.subspan(from.hops, to->hops - from.hops));
            // A toll is paid once.
            least -= from.toll;
            if (to->before > 0)
                chain.add_stop(from.node);
        }
    }
    for (const int node : chain.stops)
        least += tolls[node];
    steps_ += 100;
    limit = least;
    return chain;
}

// By barred node of the route in hand: its least cost if it stops there for no toll.
void PairChoice::lower_to_costs_through(std::span<const int> links, float* costs) {
    const auto cost_ahead = [&](const Place& from, std::size_t next) {
        double least = infinity;
        for (; next < places_.size(); ++next) {
            const Step first = step(from, places_[next]);
            if (first.mode < 0)
                break;
            least = std::min(least, first.cost + places_[next].ahead);
        }
        return least;
    };
    for (std::size_t at = places_.size() - 1; at-- > 1;)
        places_[at].ahead = places_[at].toll + cost_ahead(places_[at], at + 1);
    Place place = places_.front();
    std::size_t next = 1;
    for (const int link : links) {
        place = {problem_.target(link), place.hops + 1, place.length + problem_.length(link),
                 place.price + graph_.prices()[link]};
        if (place.hops == places_[next].hops) {
            ++next;
            continue;
        }
        for (std::size_t from = next; from-- > 0;) {
            const Step last = step(places_[from], place);
            if (last.mode < 0)
                break;
            place.cost = std::min(place.cost, places_[from].cost + last.cost);
        }
        costs[place.node] =
            std::min(costs[place.node], static_cast<float>(place.cost + cost_ahead(place, next)));
    }
}

std::span<const float> PairChoice::costs_with_each(int service, const KnownRoutes& known,
                                                   std::span<const double> tolls) {
    modes_ = problem_.modes_of(problem_.tier_of(service));
    const std::size_t nodes = problem_.nodes();
    by_route_.resize(known.routes.size() * nodes);
    for (std::size_t at = 0; at < known.routes.size(); ++at) {
        const std::vector<int>& links = known.routes[at].links;
        std::fill_n(&by_route_[at * nodes], nodes, static_cast<float>(regenerate(links, tolls)));
        lower_to_costs_through(links, &by_route_[at * nodes]);
    }
    by_node_.assign(nodes, static_cast<float>(infinity));
    for_each_known_pair(known, [&](int one, int other) {
        const float* first = &by_route_[one * nodes];
        const float* second = &by_route_[other * nodes];
        for (std::size_t node = 0; node < nodes; ++node)
            by_node_[node] = std::min(by_node_[node], first[node] + second[node]);
        steps_ += problem_.nodes() / 16;
    });
    return by_node_;
}

} // namespace waveplace::design
