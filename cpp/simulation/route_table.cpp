#include "simulation/route_table.h"

#include "network/trees.h"
#include "support/require.h"

#include <algorithm>
#include <array>
#include <new>
#include <numeric>
#include <utility>

namespace waveplace {

RouteTable::RouteTable(std::shared_ptr<const Routes> routes,
                       std::shared_ptr<const Alternates> alternates, double most_bytes)
    : routes_(std::move(routes)), alternates_(std::move(alternates)) {
    require(routes_ != nullptr && nodes() <= 1 << 15,
            "there must be routes, on 2^15 nodes at most");
    require(routes_->total_traffic() > 0 && routes_->total_traffic() < infinity,
            "the routes must carry traffic");
    require(!alternates_ || alternates_->is_of(*routes_),
            "the alternates belong to another network");
    require(most_bytes >= 0, "the memory must not be negative");
    const std::size_t size = links_to_write();
    if (size >> 32 != 0 || static_cast<double>((4 * size) + (32 * routes_->steps())) > most_bytes)
        throw std::bad_alloc();
    links_.reserve(size);
    starts_.reserve(routes_->steps());
    traffic_.reserve(routes_->steps());
    for (const Tree& tree : routes_->trees())
        write(tree);
    by_traffic_ = AliasTable(traffic_);

    for (int to = 0; alternates_ && to < nodes(); ++to)
        for (Link ends{.source = 0, .target = to}; ends.source < nodes(); ++ends.source) {
            most_alternates_ = std::max(most_alternates_, alternates_->count(ends));
            for (int choice = 0; choice < alternates_->count(ends); ++choice)
                most_hops_ = std::max<int>(most_hops_, alternates_->route(ends, choice).size());
        }
}

double RouteTable::bytes() const {
    const std::size_t further = alternates_ ? alternates_->bytes() : 0;
    return static_cast<double>((4 * links_.size()) + (48 * routes_->steps()) + further);
}

// Only the routes that start at a tree's leaves are written.
std::size_t RouteTable::links_to_write() const {
    std::size_t size = 0;
    std::vector<int> hops;
    std::vector<int> is_leaf;
    for (const Tree& tree : routes_->trees()) {
        hops.assign(tree.size(), 0);
        is_leaf.assign(tree.size(), 1);
        for (std::size_t step = 1; step < tree.size(); ++step) {
            hops[step] = hops[tree[step].next] + 1;
            is_leaf[tree[step].next] = 0;
        }
        for (std::size_t step = 1; step < tree.size(); ++step)
            size += is_leaf[step] * (hops[step] + block - 1);
    }
    return size;
}

void RouteTable::write(const Tree& tree) {
    std::vector<int> hops(tree.size());
    for (int step = 1; step < std::ssize(tree); ++step)
        hops[step] = hops[tree[step].next] + 1;
    std::array<int, block - 1> spare_links{};
    std::iota(spare_links.begin(), spare_links.end(), static_cast<int>(links().size()));
    const std::vector<std::uint32_t> place = write_out(tree, spare_links, links_);
    first_pair_.push_back(pairs());
    for (const int step : starts_by_source(tree, links(), nodes())) {
        if (step == 0)
            continue;
        starts_.push_back(Start::at(place[step], hops[step], links()[tree[step].link].source));
        traffic_.push_back(tree[step].traffic);
        most_hops_ = std::max(most_hops_, hops[step]);
    }
}

void RouteTable::list_routes(int pair, std::vector<Path>& paths) const {
    paths.assign(1, route(start(pair)));
    if (!alternates_)
        return;
    const Link ends{.source = static_cast<int>(start(pair).source()),
                    .target = links()[paths.front().back()].target};
    for (int choice = 0; choice < alternates_->count(ends); ++choice)
        paths.push_back(alternates_->route(ends, choice));
}

} // namespace waveplace
