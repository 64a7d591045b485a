#include "design/reach_graph.h"

#include <algorithm>
#include <numeric>

namespace waveplace::design {

ReachGraph::ReachGraph(const Problem& problem)
    : problem_(problem), spans_(problem.nodes()), longest_span_(problem.nodes(), -1),
      arcs_(problem.tiers(), {problem.nodes(), infinity}),
      from_(problem.tiers(), {problem.nodes(), 0}), to_(from_) {
    for (int tier = 0; tier < problem.tiers(); ++tier)
        for (const int mode : problem.modes_of(tier)) {
            const std::int64_t reach = problem.modes()[mode].reach;
            longest_reach_ = std::max(longest_reach_, reach);
            plateau_ = std::max(plateau_, reach < unlimited ? reach + 1 : 0);
        }
}

void ReachGraph::set_prices(const std::vector<double>& prices, Control& control) {
    if (prices == prices_ && work_ > 0)
        return;
    prices_ = prices;
    is_fresh_ = false;
    parallel_for(spans_.size(), control,
                 [&](std::size_t source, int) { find_spans(static_cast<int>(source)); });
    for (const auto& spans : spans_)
        work_ += std::ssize(spans);
}

void ReachGraph::find_spans(int source) {
    const int nodes = problem_.nodes();
    int* longest = longest_span_[source];
    std::fill_n(longest, nodes, -1);
    for (auto& arcs : arcs_)
        std::fill_n(arcs[source], nodes, infinity);
    std::vector<Span>& spans = spans_[source];
    spans.assign(1, {-1, -1, -1, 0, 0});
    const auto is_beaten = [&](int node, double price) {
        return longest[node] >= 0 && spans[longest[node]].price <= price;
    };
    // Lengths are whole, so prices that are scaled to below 1 only break their ties.
    const double tie = 1 / std::accumulate(prices_.begin(), prices_.end(), problem_.unit_cost());
    MinHeap heap;
    heap.push(0, 0);
    while (!heap.empty()) {
        const int index = heap.pop();
        const Span span = spans[index];
        const int node = span.link < 0 ? source : problem_.target(span.link);
        if (is_beaten(node, span.price))
            continue;
        spans[index].rival = std::exchange(longest[node], index);
        for (int tier = 0; tier < problem_.tiers(); ++tier)
            for (const int each : problem_.modes_of(tier))
                if (const Mode& mode = problem_.modes()[each]; mode.reaches(span.length))
                    arcs_[tier][source][node] =
                        std::min(arcs_[tier][source][node], mode.cost(span.price));
        for (const int link : problem_.network().leaving(node)) {
            const std::int64_t length = std::min(span.length + problem_.length(link), plateau_);
            const double price = span.price + prices_[problem_.spectrum_of(link)];
            if (length > longest_reach_ || is_beaten(problem_.target(link), price))
                continue;
            heap.push(static_cast<double>(length) + (price * tie / 2),
                      static_cast<int>(spans.size()));
            spans.push_back({link, index, -1, length, price});
        }
    }
}

void ReachGraph::refresh(Control& control) {
    if (is_fresh_)
        return;
    parallel_for(arcs_.size(), control,
                 [&](std::size_t tier, int) { find_least(static_cast<int>(tier), control); });
    const std::int64_t nodes = problem_.nodes();
    work_ += problem_.tiers() * nodes * nodes * std::ssize(problem_.candidates()) / 150;
    is_fresh_ = true;
}

// The algorithm of Floyd and Warshall, in single precision for speed.
void ReachGraph::find_least(int tier, Control& control) {
    const int nodes = problem_.nodes();
    PairTable<float>& least = from_[tier];
    const double shrunk = 1 - (1e-7 * (nodes + 2)); // by more than all rounding can add
    for (int from = 0; from < nodes; ++from)
        for (int to = 0; to < nodes; ++to)
            least[from][to] = from == to ? 0 : static_cast<float>(arcs_[tier][from][to] * shrunk);
    for (const int stop : problem_.candidates()) {
        if (control.stopped())
            return;
        const float* onward = least[stop];
        for (int from = 0; from < nodes; ++from) {
            float* row = least[from];
            const float so_far = row[stop];
            if (from != stop && so_far < infinity)
                for (int to = 0; to < nodes; ++to)
                    row[to] = std::min(row[to], so_far + onward[to]);
        }
    }
    for (int from = 0; from < nodes; ++from)
        for (int to = 0; to < nodes; ++to)
            to_[tier][to][from] = least[from][to];
}

double ReachGraph::trace(int tier, int from, int to, std::vector<SlotUse>& uses) const {
    const std::vector<Span>& spans = spans_[from];
    for (int last = longest_span_[from][to]; last >= 0; last = spans[last].rival)
        for (const int each : problem_.modes_of(tier)) {
            const Mode& mode = problem_.modes()[each];
            if (!mode.reaches(spans[last].length) ||
                mode.cost(spans[last].price) > arcs_[tier][from][to])
                continue;
            for (int at = last; at > 0; at = spans[at].before)
                uses.push_back({problem_.spectrum_of(spans[at].link), mode.slots});
            return mode.cost(0);
        }
    return infinity;
}

double ChainSearch::find(int service, std::span<const int> stops, std::span<const double> tolls,
                         double limit) {
    const auto [source, target, rate, max_length] = problem_.services()[service];
    const int tier = problem_.tier_of(service);
    const float* from_source = graph_.least_from(tier, source);
    const float* to_target = graph_.least_to(tier, target);
    const auto distance = [&, is_limited = max_length < unlimited](int from, int to) {
        return is_limited ? problem_.distance(from, to) : 0;
    };
    corridor_.clear();
    for (const int node : stops)
        if (from_source[node] + tolls[node] + to_target[node] < limit && node != source &&
            node != target)
            corridor_.push_back({node, -1, tolls[node], to_target[node]});
    work_ += 2 + (std::ssize(stops) / 40);

    int last = -1;
    steps_.assign(1, {source, -1, -1, 0, 0});
    heap_.clear();
    heap_.push(0, 0);
    while (!heap_.empty()) {
        const int index = heap_.pop();
        const Step step = steps_[index];
        if (step.cost + to_target[step.node] >= limit)
            break;
        const double* arcs = graph_.arcs_from(tier, step.node);
        if (step.cost + arcs[target] < limit * (1 - 1e-13)) {
            limit = step.cost + arcs[target];
            last = index;
        }
        work_ += 1 + (std::ssize(corridor_) / 12);
        for (Stop& stop : corridor_) {
            const double cost = step.cost + arcs[stop.node] + stop.toll;
            if (cost + stop.ahead >= limit)
                continue;
            const Step next{stop.node, index, stop.last, cost,
                            step.length + distance(step.node, stop.node)};
            if (next.length + distance(stop.node, target) > max_length || is_beaten(next))
                continue;
            stop.last = static_cast<int>(steps_.size());
            heap_.push(cost + stop.ahead, stop.last);
            steps_.push_back(next);
        }
    }
    chain_.assign(last < 0 ? 0 : 1, target);
    for (int at = last; at >= 0; at = steps_[at].before)
        chain_.push_back(steps_[at].node);
    std::reverse(chain_.begin(), chain_.end());
    return limit;
}

bool ChainSearch::is_beaten(const Step& step) const {
    for (int at = step.rival; at >= 0; at = steps_[at].rival)
        if (steps_[at].cost <= step.cost && steps_[at].length <= step.length)
            return true;
    return false;
}

} // namespace waveplace::design
