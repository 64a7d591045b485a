#include "paths/route_lister.h"

#include "paths/shortest.h"

#include <algorithm>
#include <limits>
#include <tuple>
#include <utility>

namespace waveplace {
namespace {

constexpr int least_effort = 8; // the nodes that a family's first search may visit in any case

} // namespace

RouteLister::RouteLister(const Network& network, std::span<const std::int64_t> lengths,
                         int destination)
    : network_(network), destination_(destination), on_first_(lengths.size()),
      onward_(network.nodes()), labels_(network.nodes()) {
    const Directions way = least_length(network, lengths, destination);
    std::vector<std::int64_t> length(network.nodes());
    std::vector<int> hops(network.nodes());
    for (const int node : std::span(way.order).subspan(1)) {
        length[node] = lengths[way.link[node]] + length[target(way.link[node])];
        hops[node] = 1 + hops[target(way.link[node])];
    }
    first_arc_.push_back(0);
    for (int from = 0; from < network.nodes(); ++from) {
        for (const int link : network.leaving(from))
            if (const int to = target(link); way.link[to] >= 0 || to == destination)
                arcs_.push_back({lengths[link] + length[to] - length[from],
                                 1 + hops[to] - hops[from], link, to});
        first_arc_.push_back(static_cast<int>(arcs_.size()));
    }
}

void RouteLister::start(Path first) {
    for (const int link : std::exchange(first_, first))
        on_first_[link] = 0;
    for (const int link : first)
        on_first_[link] = 1;
    onward_[destination_].pair = ++pair_;
    links_.clear();
    families_.clear();
    listed_.best = -1;
    for (const Arc& arc : arcs_from(source(first.front())))
        push({.bound = after({}, arc), .stem = 0, .shared = 0, .link = arc.link});
}

Path RouteLister::next() {
    if (listed_.best >= 0)
        branch(listed_);
    listed_.best = -1;
    while (!families_.empty()) {
        Family family = pop();
        if (family.effort == 0) {
            family.bound.overlap += least_overlap(target(family.link));
            family.effort = least_effort;
            if (!families_.empty() && is_later(family, families_.front())) {
                push(family);
                continue;
            }
        }
        if (family.best >= 0 || (family.effort == least_effort && goes_directly(family))) {
            listed_ = family;
            const auto first = links_.begin() + family.best;
            const auto arrives = [&](int link) { return target(link) == destination_; };
            return {first, std::find_if(first + family.shared, links_.end(), arrives) + 1};
        }
        if (search(family))
            push(family);
    }
    return {};
}

// No family begins as another does, so their beginnings settle a tie between their routes.
bool RouteLister::is_later(const Family& a, const Family& b) const {
    if (a.bound != b.bound)
        return b.bound < a.bound;
    const auto link_of = [&](const Family& family, int hop) {
        return hop < family.shared ? links_[family.stem + hop] : family.link;
    };
    const int last = std::min(a.shared, b.shared);
    int hop = a.stem == b.stem ? last : 0;
    while (hop < last && link_of(a, hop) == link_of(b, hop))
        ++hop;
    return target(link_of(b, hop)) < target(link_of(a, hop));
}

void RouteLister::push(const Family& family) {
    families_.push_back(family);
    std::push_heap(families_.begin(), families_.end(),
                   [this](const Family& a, const Family& b) { return is_later(a, b); });
}

RouteLister::Family RouteLister::pop() {
    std::pop_heap(families_.begin(), families_.end(),
                  [this](const Family& a, const Family& b) { return is_later(a, b); });
    const Family first = families_.back();
    families_.pop_back();
    return first;
}

// Splits the rest of a family by where its routes leave its best one.
void RouteLister::branch(const Family& listed) {
    ++search_;
    Excess excess;
    for (int node = source(first_.front()), hop = 0; node != destination_; ++hop) {
        const int taken = links_[listed.best + hop];
        const Excess so_far = excess;
        close(node);
        for (const Arc& arc : arcs_from(node)) {
            if (arc.link == taken)
                excess = after(so_far, arc);
            else if (hop > listed.shared && !is_closed(arc.target))
                push({after(so_far, arc), listed.best, hop, arc.link});
        }
        node = target(taken);
    }
}

// Of all the direct ways on from a node, whether or not they come back to the route so far.
int RouteLister::least_overlap(int node) {
    unknown_.assign(1, node);
    while (!unknown_.empty()) {
        const int from = unknown_.back();
        if (onward_[from].pair == pair_) {
            unknown_.pop_back();
            continue;
        }
        Onward best{.pair = pair_, .overlap = std::numeric_limits<int>::max()};
        for (const Arc& arc : arcs_from(from)) {
            if (arc.length != 0 || arc.hops != 0)
                continue;
            const Onward& rest = onward_[arc.target];
            if (rest.pair != pair_)
                unknown_.push_back(arc.target);
            else if (rest.overlap + on_first_[arc.link] < best.overlap)
                best = {pair_, rest.overlap + on_first_[arc.link], arc.link};
        }
        if (unknown_.back() == from)
            onward_[from] = best;
    }
    return onward_[node].overlap;
}

// Writes the family's beginning as that of its best route, and closes all its nodes but the last.
void RouteLister::begin(Family& family) {
    ++search_;
    family.best = static_cast<int>(links_.size());
    for (int hop = 0; hop <= family.shared; ++hop) {
        const int link = hop < family.shared ? links_[family.stem + hop] : family.link;
        links_.push_back(link);
        close(source(link));
    }
}

// Most often the best direct way on makes no loop, and so gives the family's best route.
bool RouteLister::goes_directly(Family& family) {
    begin(family);
    int node = target(family.link);
    for (; node != destination_ && !is_closed(node); node = target(links_.back()))
        links_.push_back(onward_[node].link);
    if (node != destination_)
        links_.resize(std::exchange(family.best, -1));
    return node == destination_;
}

// Seeks a family's best route by A*, and returns false if it has none. Once its budget is spent and
// another family looks better, it only raises the bound, and doubles the budget for another time.
bool RouteLister::search(Family& family) {
    const auto is_after = [](const Visit& a, const Visit& b) {
        return std::tie(b.excess, b.hops) < std::tie(a.excess, a.hops);
    };
    begin(family);
    Excess start;
    for (const int link : std::span(links_).subspan(family.best))
        for (const Arc& arc : arcs_from(source(link)))
            start = arc.link == link ? after(start, arc) : start;
    labels_[target(family.link)] = {search_, false, family.link, 0, start};
    frontier_.assign(1, {start, 0, target(family.link)});
    int visits = 0;
    while (!frontier_.empty() && frontier_.front().node != destination_) {
        const auto [excess, hops, node] = frontier_.front();
        if (visits >= family.effort && !families_.empty() && families_.front().bound < excess)
            break;
        std::pop_heap(frontier_.begin(), frontier_.end(), is_after);
        frontier_.pop_back();
        if (std::exchange(labels_[node].is_closed, true))
            continue;
        ++visits;
        for (const Arc& arc : arcs_from(node)) {
            Label& label = labels_[arc.target];
            const Excess offered = after(excess, arc);
            if (label.search != search_ || (!label.is_closed && offered < label.excess)) {
                label = {search_, false, arc.link, hops + 1, offered};
                frontier_.push_back({offered, hops + 1, arc.target});
                std::push_heap(frontier_.begin(), frontier_.end(), is_after);
            } else if (!label.is_closed && offered == label.excess &&
                       is_earlier_way(node, source(label.link))) {
                label.link = arc.link;
            }
        }
    }
    family.effort = 2 * std::max(visits, family.effort);
    if (!frontier_.empty())
        family.bound = frontier_.front().excess;
    if (frontier_.empty() || frontier_.front().node != destination_) {
        links_.resize(std::exchange(family.best, -1));
        return !frontier_.empty();
    }
    links_.resize(links_.size() + labels_[destination_].hops);
    auto link = links_.rbegin();
    for (int node = destination_; labels_[node].hops > 0; node = source(*link++))
        *link = labels_[node].link;
    return true;
}

// Compares the search's ways to two nodes, which have equal hops, where they first differ.
bool RouteLister::is_earlier_way(int one, int other) const {
    while (source(labels_[one].link) != source(labels_[other].link)) {
        one = source(labels_[one].link);
        other = source(labels_[other].link);
    }
    return one < other;
}

} // namespace waveplace
