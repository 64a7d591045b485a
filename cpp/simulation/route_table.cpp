#include "simulation/route_table.h"

#include "support/require.h"

#include <algorithm>
#include <new>
#include <utility>

namespace waveplace {

RouteTable::RouteTable(std::shared_ptr<const Routes> routes,
                       std::shared_ptr<const Alternates> alternates, double most_bytes)
    : routes_(std::move(routes)), alternates_(std::move(alternates)) {
    require(routes_ != nullptr && nodes() <= 1 << 15,
            "there must be routes, on 2^15 nodes at most");
    require(routes_->total_traffic() > 0 && routes_->total_traffic() < infinity,
            "the routes must carry traffic");
    require(!alternates_ ||
                (alternates_->nodes == nodes() && alternates_->link_count == links().size()),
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

    for (std::size_t at = 0; alternates_ && at + 1 < alternates_->first_route.size(); ++at) {
        most_alternates_ = std::max(most_alternates_, alternates_->count(at));
        for (int choice = 0; choice < alternates_->count(at); ++choice)
            most_hops_ = std::max<int>(most_hops_, alternates_->route(at, choice).size());
    }
}

double RouteTable::bytes() const {
    std::size_t size = (4 * links_.size()) + (48 * routes_->steps());
    if (alternates_)
        size += (4 * alternates_->links.size()) +
                (8 * (alternates_->first_route.size() + alternates_->first_link.size()));
    return static_cast<double>(size);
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
    std::vector<int> step_of(nodes());
    for (int step = 1; step < std::ssize(tree); ++step) {
        hops[step] = hops[tree[step].next] + 1;
        if (tree[step].traffic > 0)
            step_of[links()[tree[step].link].source] = step;
    }
    std::vector<std::int64_t> place(tree.size(), -1);
    for (auto step = std::ssize(tree) - 1; step > 0; --step) {
        if (place[step] < 0) {
            place[step] = std::ssize(links_);
            for (auto at = step; at != 0; at = tree[at].next)
                links_.push_back(tree[at].link);
            for (int spare = 0; spare < block - 1; ++spare)
                links_.push_back(static_cast<int>(links().size()) + spare);
        }
        place[tree[step].next] = place[step] + 1;
    }
    first_pair_.push_back(pairs());
    for (const int step : step_of) {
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
    const int destination = links()[paths.front().back()].target;
    const std::size_t at = (start(pair).source() * nodes()) + destination;
    for (int choice = 0; choice < alternates_->count(at); ++choice)
        paths.push_back(alternates_->route(at, choice));
}

} // namespace waveplace
