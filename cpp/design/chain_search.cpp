#include "design/chain_search.h"

#include "design/tuning.h"

#include <algorithm>

namespace waveplace::design {
namespace {

LightpathSearch::Query exact_query(int service, double limit) {
    return {.service = service,
            .slots = {},
            .limit = limit,
            .retries = tuning::exact_retries,
            .risks_loops = true};
}

} // namespace

ChainSearch::ChainSearch(const Problem& problem, const ReachGraph& graph, const LeastCosts& least)
    : problem_(problem), graph_(graph), least_(least), passed_in_(problem.nodes()),
      by_link_(problem, graph), stops_(problem, graph), choice_(problem, graph) {}

std::int64_t ChainSearch::work() const {
    return work_ + by_link_.work() + stops_.work() + choice_.work() + (pairs_ ? pairs_->work() : 0);
}

void ChainSearch::find_corridor(int service, std::span<const int> stops,
                                std::span<const double> tolls, double limit) {
    const Service& ends = problem_.services()[service];
    const float* from_source = least_.from(problem_.tier_of(service), ends.source);
    const float* to_target = least_.to(problem_.tier_of(service), ends.target);
    corridor_.assign(1, {ends.source, 0, to_target[ends.source], 0});
    for (const int node : stops)
        if (from_source[node] + tolls[node] + to_target[node] < limit && node != ends.source &&
            node != ends.target)
            corridor_.push_back({node, tolls[node], to_target[node]});
    corridor_.push_back({ends.target, 0, 0});
    work_ += 2 + (std::ssize(stops) / 40);
}

void ChainSearch::stop_in_corridor() {
    std::vector<double> tolls(problem_.nodes(), infinity);
    for (const Stop& stop : corridor_)
        tolls[stop.node] = stop.toll;
    stops_.set_tolls(tolls);
}

double ChainSearch::find(int service, std::span<const int> stops, std::span<const double> tolls,
                         double limit, bool is_exact) {
    find_corridor(service, stops, tolls, limit);
    found_.reset();
    const double cheaper = limit * (1 - 1e-12); // than by rounding alone
    const double least = join_arcs(service, cheaper);
    if (least >= cheaper)
        return limit;
    found_ = traced(service);
    return found_ || !is_exact ? least : std::min(limit, search_links(service, least, cheaper));
}

double ChainSearch::find_pair(int service, std::span<const int> stops,
                              std::span<const double> tolls, double limit, int most_branches,
                              KnownRoutes& known) {
    const Service& ends = problem_.services()[service];
    const Circuit& live = problem_.live(service);
    const double other =
        live.empty() ? least_.from(problem_.tier_of(service), ends.source)[ends.target] : 0;
    find_corridor(service, stops, tolls, limit - other);
    stop_in_corridor();
    if (!pairs_)
        pairs_.emplace(problem_, graph_);
    const LightpathSearch::Query query = exact_query(service, limit * (1 - 1e-12));
    Circuit circuit;
    if (live.empty())
        circuit = pairs_->find(query, stops_, most_branches).value_or(Circuit());
    else if (auto backup = pairs_->find_beside(live.front(), query, stops_))
        circuit.push_back(std::move(*backup));
    found_.reset();
    if (!circuit.empty()) {
        known.add(problem_, circuit);
        found_.emplace();
        for (const Lightpath& lightpath : circuit)
            found_->add(problem_, lightpath);
    }
    return pairs_->bound();
}

double ChainSearch::choose_pair(int service, std::span<const double> tolls, double limit,
                                KnownRoutes& known) {
    found_ = choice_.cheapest(service, known, tolls, limit);
    return limit;
}

// Returns the cost of the cheapest chain of arcs, or infinity if none is below the limit.
double ChainSearch::join_arcs(int service, double limit) {
    Stop& target = corridor_.back();
    heap_.clear();
    heap_.push(0, 0);
    while (!heap_.empty()) {
        const int index = heap_.pop();
        const Stop& from = corridor_[index];
        if (from.cost + from.ahead >= std::min(limit, target.cost))
            continue;
        const double* arcs = graph_.arcs_from(problem_.tier_of(service), from.node);
        for (int next = static_cast<int>(corridor_.size()) - 1; next > 0; --next) {
            Stop& to = corridor_[next];
            const double cost = from.cost + arcs[to.node] + to.toll;
            if (cost >= to.cost || cost + to.ahead >= std::min(limit, target.cost))
                continue;
            to.cost = cost;
            to.before = index;
            heap_.push(cost + to.ahead, next);
        }
        work_ += 1 + (std::ssize(corridor_) / 12);
    }
    return target.cost;
}

// The chain of arcs that was found, if it is a lightpath.
std::optional<Chain> ChainSearch::traced(int service) {
    Chain chain;
    std::int64_t length = 0;
    passed_in_[corridor_.back().node] = ++traces_;
    work_ += 4;
    for (const Stop* to = &corridor_.back(); to->before >= 0; to = &corridor_[to->before]) {
        const int from = corridor_[to->before].node;
        const int mode = graph_.trace(problem_.tier_of(service), from, to->node, links_);
        for (const int link : links_) {
            if (std::exchange(passed_in_[problem_.source(link)], traces_) == traces_ &&
                !allows_loops_)
                return std::nullopt;
            length += problem_.length(link);
        }
        chain.add_segment(problem_, from, to->node, mode, links_);
        if (to->before > 0)
            chain.stops.push_back(from);
    }
    if (length > problem_.services()[service].max_length)
        return std::nullopt;
    return chain;
}

double ChainSearch::search_links(int service, double least, double limit) {
    stop_in_corridor();
    if (const auto lightpath = by_link_.find(exact_query(service, limit), stops_))
        found_.emplace().add(problem_, *lightpath);
    return std::max(least, by_link_.bound());
}

} // namespace waveplace::design
