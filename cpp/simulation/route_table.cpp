#include "simulation/route_table.h"

#include "network/trees.h"
#include "support/require.h"

#include <algorithm>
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
    first_pair_.push_back(pairs());
    first_change_ = links_.size();
    by_traffic_ = AliasTable(traffic_);

    for (int to = 0; alternates_ && to < nodes(); ++to)
        for (Link ends{.source = 0, .target = to}; ends.source < nodes(); ++ends.source) {
            most_alternates_ = std::max(most_alternates_, alternates_->count(ends));
            for (int choice = 0; choice < alternates_->count(ends); ++choice)
                most_hops_ = std::max<int>(most_hops_, alternates_->route(ends, choice).size());
        }
}

RouteTable::RouteTable(const RouteTable& original, const Changes& changes)
    : routes_(original.routes_), alternates_(original.alternates_), starts_(original.starts_),
      first_pair_(original.first_pair_), traffic_(original.traffic_),
      by_traffic_(original.by_traffic_), first_change_(original.links_.size()),
      most_alternates_(original.most_alternates_), most_hops_(original.most_hops_) {
    require(original.changed_.empty(), "a table can be changed only once");
    const std::size_t size =
        first_change_ + changes.routes.links.size() + (block * changes.routes.sizes.size());
    if (size >> 32 != 0)
        throw std::bad_alloc();
    links_.reserve(size);
    links_ = original.links_;
    changes.routes.for_each([&](Path path) { changed_.push_back(write(path)); });
    std::size_t first = 0;
    for (std::size_t at = 0; at < changes.pairs.size(); first += changes.counts[at++])
        starts_[changes.pairs[at]] = changes.counts[at] > 0 ? changed_[first] : Start{};
    if (std::count(changes.counts.begin(), changes.counts.end(), 0) > 0)
        drop_pairs_without_routes();
}

void RouteTable::drop_pairs_without_routes() {
    int kept = 0;
    for (int to = 0; to < nodes(); ++to)
        for (int pair = std::exchange(first_pair_[to], kept); pair < first_pair_[to + 1]; ++pair)
            if (starts_[pair].hops() > 0) {
                starts_[kept] = starts_[pair];
                traffic_[kept++] = traffic_[pair];
            }
    first_pair_.back() = kept;
    starts_.resize(kept);
    traffic_.resize(kept);
    by_traffic_ = AliasTable(traffic_);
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

std::array<int, RouteTable::block - 1> RouteTable::spare_links() const {
    std::array<int, block - 1> spare{};
    std::iota(spare.begin(), spare.end(), static_cast<int>(links().size()));
    return spare;
}

RouteTable::Start RouteTable::write(Path path) {
    const Start start = Start::at(links_.size(), path.size(), links()[path.front()].source);
    links_.insert(links_.end(), path.begin(), path.end());
    for (const int link : spare_links())
        links_.push_back(link);
    most_hops_ = std::max<int>(most_hops_, path.size());
    return start;
}

void RouteTable::write(const Tree& tree) {
    std::vector<int> hops(tree.size());
    for (int step = 1; step < std::ssize(tree); ++step)
        hops[step] = hops[tree[step].next] + 1;
    const std::vector<std::uint32_t> place = write_out(tree, spare_links(), links_);
    first_pair_.push_back(pairs());
    for (const int step : starts_by_source(tree, links(), nodes())) {
        if (step == 0)
            continue;
        starts_.push_back(Start::at(place[step], hops[step], links()[tree[step].link].source));
        traffic_.push_back(tree[step].traffic);
        most_hops_ = std::max(most_hops_, hops[step]);
    }
}

void RouteTable::append_routes(int pair, std::vector<Path>& paths) const {
    paths.push_back(route(start(pair)));
    if (!alternates_)
        return;
    const auto ends_of = [&](Start start) {
        return Link{static_cast<int>(start.source()), links()[route(start).back()].target};
    };
    const Link ends = ends_of(start(pair));
    if (start(pair).link() >= first_change_) {
        const auto is_passed = [&](Start other) { return other.link() <= start(pair).link(); };
        for (auto next = std::partition_point(changed_.begin(), changed_.end(), is_passed);
             next != changed_.end() && ends_of(*next) == ends; ++next)
            paths.push_back(route(*next));
        return;
    }
    const AlternatesTo& alternates = alternates_->to(ends.target);
    for (int choice = 0, count = alternates.count(ends.source); choice < count; ++choice)
        paths.push_back(alternates.route(ends.source, choice));
}

} // namespace waveplace
