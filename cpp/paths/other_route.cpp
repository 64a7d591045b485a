#include "paths/other_route.h"

#include <algorithm>
#include <limits>

namespace waveplace {
namespace {

constexpr std::int64_t much_shorter = 16; // a later way must save one such part of the reach
constexpr std::int64_t never_too_long = std::numeric_limits<std::int64_t>::max();

int followed(std::span<const std::vector<int>> held, int follows, int hops, int link) {
    for (int index = follows; index >= 0 && index < std::ssize(held); ++index) {
        const std::vector<int>& route = held[index];
        if (std::ssize(route) > hops && route[hops] == link &&
            std::equal(route.begin(), route.begin() + hops, held[follows].begin()))
            return index;
    }
    return -1;
}

} // namespace

OtherRouteSearch::OtherRouteSearch(const Transport& transport, const NodeMask& converts)
    : transport_(transport), converts_(converts), guide_(transport),
      too_long_(transport.nodes(), never_too_long) {}

void OtherRouteSearch::aim_at(int destination, std::span<const double> prices) {
    guide_.run({.source = destination,
                .converts = &converts_,
                .prices = prices,
                .is_backward = true,
                .is_rough = true});
}

bool OtherRouteSearch::add_to(std::vector<std::vector<int>>& held, std::span<const double> prices) {
    const Link ends = transport_.network().ends(held.front());
    for (const Label& label : labels_)
        too_long_[label.node] = never_too_long;
    labels_.assign(1, {ends.source, -1, -1, 0, 0, {}, node_bit(ends.source)});
    heap_.clear();
    too_long_[ends.source] = 0;
    extend(0, held, prices);
    while (!heap_.empty()) {
        int at = heap_.pop();
        const Label& label = labels_[at];
        if (is_late(label.node, label.route) || has_loop(label))
            continue;
        // A way that may end as a held route must keep no other out.
        if (label.follows < 0)
            too_long_[label.node] = label.route.length - (transport_.reach() / much_shorter);
        if (label.node != ends.target) {
            extend(at, held, prices);
        } else if (label.follows < 0) {
            std::vector<int>& route = held.emplace_back(label.hops);
            for (; at > 0; at = labels_[at].before)
                route[labels_[at].hops - 1] = labels_[at].link;
            return true;
        }
    }
    return false;
}

// The cost of the whole route, if it goes on by the best of the guide's ways.
double OtherRouteSearch::estimate(int node, const OpenRoute& route) const {
    double least = infinity;
    for (const SegmentSearch::Way& way : guide_.ways_to(node)) {
        const OpenRoute whole{.length = route.length + way.route.length,
                              .price = route.price + way.route.price,
                              .closed = route.closed + way.route.closed};
        if (whole.length <= transport_.reach() || !transport_.reach_binds())
            least = std::min(least, transport_.cost(whole));
    }
    return least;
}

bool OtherRouteSearch::has_loop(const Label& label) const {
    int at = label.before;
    if ((labels_[at].passed & node_bit(label.node)) == 0)
        return false;
    while (at >= 0 && labels_[at].node != label.node)
        at = labels_[at].before;
    return at >= 0;
}

bool OtherRouteSearch::is_late(int node, const OpenRoute& route) const {
    return route.length >= too_long_[node];
}

void OtherRouteSearch::extend(int label, std::span<const std::vector<int>> held,
                              std::span<const double> prices) {
    const Label from = labels_[label];
    for (const int link : transport_.network().leaving(from.node)) {
        const int node = transport_.target(link);
        if (too_long_[node] <= 0 || !transport_.reaches(from.route, link))
            continue;
        const OpenRoute route =
            transport_.extended(from.route, link, prices[link], converts_[node] != 0);
        const double key = is_late(node, route) ? infinity : estimate(node, route);
        if (key == infinity)
            continue;
        heap_.push(key, static_cast<int>(labels_.size()));
        labels_.push_back({node, link, label, from.hops + 1,
                           followed(held, from.follows, from.hops, link), route,
                           from.passed | node_bit(node)});
    }
}

} // namespace waveplace
