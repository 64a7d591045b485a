#include "paths/segment_search.h"

#include <algorithm>
#include <cmath>
#include <functional>

namespace waveplace {
namespace {

constexpr std::size_t most_ways_a_node = 200; // on average, before find_exactly gives up

} // namespace

void SegmentSearch::run(const Query& query) {
    for (const Label& label : labels_)
        ways_[label.node].clear();
    labels_.assign(1, {.node = query.source,
                       .follows = query.held.empty() ? -1 : 0,
                       .passed = bit(query.source)});
    heap_.assign(1, {0, 0});
    while (!heap_.empty()) {
        std::pop_heap(heap_.begin(), heap_.end(), std::greater<>());
        const int way = heap_.back().second;
        heap_.pop_back();
        const int node = labels_[way].node;
        if (is_beaten(labels_[way]))
            continue;
        if (labels_[way].follows < 0) { // a way that may end as a held route must beat no other
            ways_[node].push_back(way);
            if (node == query.target)
                return;
        }
        if (node != query.target)
            for (const int link : transport_.network().leaving(node))
                extend(query, way, link);
        if (!watched_.empty() && labels_.size() > most_ways_a_node * ways_.size()) {
            ever_gave_up_ = true;
            return;
        }
    }
}

void SegmentSearch::extend(const Query& query, int way, int link) {
    const Label& from = labels_[way];
    const int node = transport_.target(link);
    if (!may_enter(way, node))
        return;
    Label next{.node = node,
               .link = link,
               .before = way,
               .hops = from.hops + 1,
               .follows = followed(query, from, link),
               .length = from.length + transport_.length(link),
               .price = from.price + (query.prices.empty() ? 0 : query.prices[link]),
               .closed = from.closed,
               .passed = from.passed | bit(node)};
    if (next.length > transport_.reach() || std::isinf(next.price))
        return;
    next.cost = next.closed + (transport_.width(next.length) * next.price);
    next.length = std::min(next.length, transport_.plateau());
    if ((*query.converts)[node] != 0) {
        next.closed = next.cost;
        next.price = 0;
        next.length = 0;
    }
    const double key = next.cost + (query.ahead.empty() ? 0 : query.ahead[node]);
    if (is_beaten(next))
        return;
    heap_.emplace_back(key, static_cast<int>(labels_.size()));
    std::push_heap(heap_.begin(), heap_.end(), std::greater<>());
    labels_.push_back(next);
}

bool SegmentSearch::may_enter(int way, int node) const {
    if ((labels_[way].passed & bit(node)) == 0)
        return true;
    while (way >= 0 && labels_[way].node != node)
        way = labels_[way].before;
    return way < 0;
}

// The open segment may yet grow to any width up to the widest, so a rival must win at both ends.
bool SegmentSearch::is_beaten(const Label& label) const {
    const std::vector<int>& rivals = ways_[label.node];
    if (rivals.empty())
        return false;
    const double now = transport_.width(label.length);
    return std::any_of(rivals.rbegin(), rivals.rend(), [&](int way) {
        const Label& rival = labels_[way];
        const double lead = label.closed - rival.closed;
        const double gap = rival.price - label.price;
        return rival.length <= label.length && now * gap <= lead &&
               transport_.widest() * gap <= lead &&
               (watched_.empty() || (rival.passed & ~label.passed) == 0);
    });
}

int SegmentSearch::followed(const Query& query, const Label& from, int link) {
    for (int index = from.follows; index >= 0 && index < std::ssize(query.held); ++index) {
        const std::vector<int>& route = query.held[index];
        if (std::ssize(route) > from.hops && route[from.hops] == link &&
            std::equal(route.begin(), route.begin() + from.hops, query.held[from.follows].begin()))
            return index;
    }
    return -1;
}

void SegmentSearch::trace(int way, std::vector<int>& route) const {
    route.resize(labels_[way].hops);
    for (; way > 0; way = labels_[way].before)
        route[labels_[way].hops - 1] = labels_[way].link;
}

NodeMask SegmentSearch::lit_from(int source, const NodeMask& converts) {
    watched_.assign(ways_.size(), 0);
    run({.source = source, .converts = &converts});
    watched_.clear();
    NodeMask lit;
    for (const std::vector<int>& ways : ways_)
        lit.push_back(ways.empty() ? 0 : 1);
    return lit;
}

// Allows loops, which makes the search exact and quick. Then it forbids a second visit to a node
// that the route found passes twice, and tries again (decremental state-space relaxation).
std::vector<int> SegmentSearch::find_exactly(const Query& query) {
    watched_.assign(ways_.size(), 0);
    std::vector<int> route;
    int again = query.source;
    for (std::uint64_t next_bit = 1; again >= 0 && next_bit != 0; next_bit <<= 1U) {
        watched_[again] = next_bit;
        run(query);
        trace(ways_[query.target].empty() ? 0 : ways_[query.target].front(), route);
        NodeMask seen(ways_.size());
        again = -1;
        for (const int link : route)
            if (std::exchange(seen[transport_.target(link)], 1) != 0)
                again = transport_.target(link);
    }
    watched_.clear();
    ever_gave_up_ |= again >= 0;
    return again < 0 ? route : std::vector<int>();
}

} // namespace waveplace
