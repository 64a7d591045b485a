#include "cover/loop_free.h"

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

LoopFreeRoutes::LoopFreeRoutes(const Transport& transport, bool is_all_else_two_way)
    : is_two_way_(is_all_else_two_way && has_equal_ways_back(transport)), lit_(transport.nodes()) {}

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
        light_beyond({from}, converts_, lit);
    }
    return lit;
}

bool LoopFreeRoutes::serves(int from, int to) {
    if (quickly_lit(from)[to] != 0 || (is_two_way_ && quickly_lit(to)[from] != 0))
        return true;
    if (!has_route(from, to, converts_))
        return false;
    // The way to its last site mostly leads on to the other nodes that were missed.
    light_beyond(last_way(), converts_, lit_[from]);
    return true;
}

} // namespace waveplace
