#include "paths/segment_search.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace waveplace {
namespace {

constexpr std::size_t most_ways_a_node = 200; // on average, before find_exactly gives up
constexpr std::int64_t grains = 64; // a rough search tells lengths apart to this part of a reach

} // namespace

void SegmentSearch::run(const Query& query) {
    const Network& network = transport_.network();
    is_backward_ = query.is_backward;
    for (const Label& label : labels_)
        ways_[label.node].clear();
    labels_.assign(1, {query.source, -1, -1, {}, bit(query.source)});
    heap_.clear();
    heap_.push(0, 0);
    while (!heap_.empty()) {
        const int label = heap_.pop();
        if (is_beaten(labels_[label], query.is_rough))
            continue;
        const int node = labels_[label].node;
        ways_[node].push_back({label, labels_[label].route, transport_.cost(labels_[label].route)});
        if (node == query.target)
            return;
        for (const int link : is_backward_ ? network.entering(node) : network.leaving(node))
            extend(query, label, link);
        if (query.target >= 0 && !watched_.empty() &&
            labels_.size() > most_ways_a_node * ways_.size()) {
            ever_gave_up_ = true;
            return;
        }
    }
}

void SegmentSearch::extend(const Query& query, int label, int link) {
    const Label& from = labels_[label];
    const int node = is_backward_ ? transport_.source(link) : transport_.target(link);
    const double price = query.prices.empty() ? 0 : query.prices[link];
    const double ahead = query.ahead.empty() ? 0 : query.ahead[node];
    if (!transport_.reaches(from.route, link) || std::isinf(price + ahead))
        return;
    Label next{.node = node,
               .link = link,
               .before = label,
               .route = transport_.extended(from.route, link, price, (*query.converts)[node] != 0),
               .passed = from.passed | bit(node)};
    next.route.length = std::min(next.route.length, transport_.plateau());
    if (is_beaten(next, query.is_rough) || !may_enter(label, node))
        return;
    heap_.push(transport_.cost(next.route) + ahead, static_cast<int>(labels_.size()));
    labels_.push_back(next);
}

bool SegmentSearch::may_enter(int label, int node) const {
    if ((labels_[label].passed & bit(node)) == 0 || ways_[node].empty())
        return true;
    while (label >= 0 && labels_[label].node != node)
        label = labels_[label].before;
    return label < 0;
}

// The open segment may yet grow to any width up to the widest, so a rival must win at both ends.
bool SegmentSearch::is_beaten(const Label& label, bool is_rough) const {
    const std::vector<Way>& rivals = ways_[label.node];
    if (rivals.empty())
        return false;
    const OpenRoute& own = label.route;
    const double now = transport_.width(own.length);
    const std::int64_t length = own.length + (is_rough ? transport_.room(own.length) / grains : 0);
    return std::any_of(rivals.rbegin(), rivals.rend(), [&](const Way& rival) {
        const double lead = own.closed - rival.route.closed;
        const double gap = rival.route.price - own.price;
        return rival.route.length <= length && now * gap <= lead &&
               transport_.widest() * gap <= lead &&
               (watched_.empty() || (labels_[rival.label].passed & ~label.passed) == 0);
    });
}

void SegmentSearch::trace(const Way& way, std::vector<int>& route) const {
    route.clear();
    for (int label = way.label; label > 0; label = labels_[label].before)
        route.push_back(labels_[label].link);
    if (!is_backward_)
        std::reverse(route.begin(), route.end());
}

void SegmentSearch::run_with_loops(const Query& query) {
    watched_.assign(ways_.size(), 0);
    run(query);
    watched_.clear();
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
        route.clear();
        if (!ways_[query.target].empty())
            trace(ways_[query.target].front(), route);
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
