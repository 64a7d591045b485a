#include "cover/loop_free.h"

#include <algorithm>
#include <functional>
#include <set>
#include <tuple>

namespace waveplace {
namespace {

bool has_equal_ways_back(const Transport& net) {
    std::set<std::tuple<int, int, std::int64_t>> there;
    std::set<std::tuple<int, int, std::int64_t>> back;
    for (int link = 0; link < std::ssize(net.network().links()); ++link) {
        there.emplace(net.source(link), net.target(link), net.length(link));
        back.emplace(net.target(link), net.source(link), net.length(link));
    }
    return there == back;
}

} // namespace

LoopFreeRoutes::LoopFreeRoutes(const Transport& transport)
    : transport_(transport), search_(transport), is_two_way_(has_equal_ways_back(transport)),
      lit_(transport.nodes()) {}

void LoopFreeRoutes::set_sites(const NodeMask& converts) {
    converts_ = converts;
    for (NodeMask& lit : lit_)
        lit.clear();
}

const NodeMask& LoopFreeRoutes::quickly_lit(int from) {
    NodeMask& lit = lit_[from];
    if (lit.empty()) {
        lit.resize(lit_.size());
        lit[from] = 1;
        ways_.assign(1, {.node = from, .before = -1});
        light_onwards(lit);
    }
    return lit;
}

bool LoopFreeRoutes::serves(int from, int to) {
    if (quickly_lit(from)[to] != 0 || (is_two_way_ && quickly_lit(to)[from] != 0))
        return true;
    const std::vector<int> route = search_.find_any(from, to, converts_);
    if (route.empty())
        return false;
    // The way to its last site mostly leads on to the other nodes that were missed.
    ways_.assign(1, {.node = from, .before = -1});
    for (const int link : route)
        ways_.push_back(
            {.node = transport_.target(link), .before = static_cast<int>(ways_.size()) - 1});
    while (ways_.size() > 1 && converts_[ways_.back().node] == 0)
        ways_.pop_back();
    light_onwards(lit_[from]);
    return true;
}

// Goes on from the last way, site by site. Each site is left by the first way that came to it.
void LoopFreeRoutes::light_onwards(NodeMask& lit) {
    least_.assign(lit.size(), transport_.reach() + 1);
    passed_by_.assign(lit.size(), -1);
    starts_.assign(1, static_cast<int>(ways_.size()) - 1);
    for (std::size_t next = 0; next < starts_.size(); ++next) // NOLINT(*-loop-convert): it grows
        light_segments(starts_[next], lit);
}

// Dijkstra's search up to the reach, round the nodes that the way to the start has passed.
void LoopFreeRoutes::light_segments(int start, NodeMask& lit) {
    for (int way = start; way >= 0; way = ways_[way].before)
        passed_by_[ways_[way].node] = start;
    least_[ways_[start].node] = 0;
    heap_.assign(1, {0, start});
    while (!heap_.empty()) {
        std::pop_heap(heap_.begin(), heap_.end(), std::greater<>());
        const auto [so_far, way] = heap_.back();
        heap_.pop_back();
        const int node = ways_[way].node;
        if (so_far > least_[node])
            continue;
        lit[node] = 1;
        if (way != start && converts_[node] != 0) {
            least_[node] = 0;
            starts_.push_back(way);
            continue;
        }
        for (const int link : transport_.network().leaving(node)) {
            const int next = transport_.target(link);
            const std::int64_t length = so_far + transport_.length(link);
            if (length < least_[next] && passed_by_[next] != start) {
                least_[next] = length;
                heap_.emplace_back(length, static_cast<int>(ways_.size()));
                std::push_heap(heap_.begin(), heap_.end(), std::greater<>());
                ways_.push_back({.node = next, .before = way});
            }
        }
    }
}

} // namespace waveplace
