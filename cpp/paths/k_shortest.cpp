#include "paths/k_shortest.h"

#include "network/optics.h"
#include "paths/shortest.h"
#include "support/require.h"

#include <algorithm>
#include <atomic>
#include <new>
#include <tuple>
#include <utility>

namespace waveplace {
namespace {

// Lists the loop-free routes to one destination in order: by length, then by hops, then by the
// links shared with the first route, then by the positions of their nodes, read from the source.
// This is Yen's method in Lawler's form. The routes not yet listed are split into families that
// begin alike, and a family's best route is sought only once its lower bound is the least.
class RouteLister {
public:
    RouteLister(const Network& network, std::span<const std::int64_t> lengths, int destination)
        : network_(network), lengths_(lengths), destination_(destination),
          way_(least_length(network, lengths, destination)), left_(network.nodes()),
          visited_(network.nodes()), on_first_(lengths.size()) {
        for (const int node : std::span(way_.order).subspan(1)) {
            const int link = way_.link[node];
            const auto [length, hops] = left_[network.links()[link].target];
            left_[node] = {length + lengths[link], hops + 1};
        }
    }

    // Starts again, for the pair whose first route this is.
    void start(std::span<const int> first) {
        for (const int link : std::exchange(first_, first))
            on_first_[link] = 0;
        for (const int link : first)
            on_first_[link] = 1;
        const int source = network_.ends(first).source;
        families_.clear();
        push(families_, {.bound = bound_at(source), .nodes = {source}, .shared = 1});
        listed_ = {};
    }

    // The nodes of the next route, or none when all have been listed.
    const std::vector<int>& next() {
        branch();
        listed_ = {};
        while (!families_.empty() && listed_.nodes.empty()) {
            Prefix family = pop(families_);
            if (family.nodes.back() == destination_)
                listed_ = std::move(family);
            else
                complete(std::move(family));
        }
        return listed_.nodes;
    }

private:
    using Distance = std::tuple<std::int64_t, int, int>; // length, hops, links of the first route

    struct Prefix {
        Distance bound; // no route that begins with these nodes is shorter
        std::vector<int> nodes;
        std::size_t shared = 0; // how many of the nodes all routes of its family share
    };
    using Heap = std::vector<Prefix>;

    static bool is_later(const Prefix& a, const Prefix& b) {
        return std::tie(b.bound, b.nodes) < std::tie(a.bound, a.nodes);
    }
    static void push(Heap& heap, Prefix beginning) {
        heap.push_back(std::move(beginning));
        std::push_heap(heap.begin(), heap.end(), is_later);
    }
    static Prefix pop(Heap& heap) {
        std::pop_heap(heap.begin(), heap.end(), is_later);
        Prefix first = std::move(heap.back());
        heap.pop_back();
        return first;
    }

    [[nodiscard]] Distance bound_at(int source) const {
        return {left_[source].first, left_[source].second, 0};
    }

    // The bound of a beginning that goes on along a link.
    [[nodiscard]] Distance bound_after(Distance bound, int link) const {
        const auto [length, hops, overlap] = bound;
        const auto [from, to] = network_.links()[link];
        return {length + lengths_[link] + left_[to].first - left_[from].first,
                hops + 1 + left_[to].second - left_[from].second, overlap + on_first_[link]};
    }

    // Pushes each way to go on from these nodes to one that is not yet visited.
    void extend(Heap& heap, std::span<const int> nodes, Distance bound) const {
        for (const int link : network_.leaving(nodes.back())) {
            const int node = network_.links()[link].target;
            if (visited_[node] == search_ || (way_.link[node] < 0 && node != destination_))
                continue;
            std::vector<int> longer(nodes.size() + 1, node);
            std::copy(nodes.begin(), nodes.end(), longer.begin());
            push(heap, {bound_after(bound, link), std::move(longer), nodes.size() + 1});
        }
    }

    // Splits the rest of the last route's family by where its routes leave that route.
    void branch() {
        const std::span<const int> nodes = listed_.nodes;
        if (nodes.empty())
            return;
        visited_[nodes[0]] = ++search_;
        Distance bound = bound_at(nodes[0]);
        for (std::size_t at = 1; at < nodes.size(); ++at) {
            visited_[nodes[at]] = search_;
            if (at >= listed_.shared)
                extend(families_, nodes.first(at), bound);
            bound = bound_after(bound, network_.link(nodes[at - 1], nodes[at]));
        }
    }

    // Finds a family's best route by A*, and returns it to the families, if it has any.
    void complete(Prefix family) {
        const std::size_t shared = family.shared;
        ++search_;
        for (const int node : family.nodes)
            visited_[node] = search_;
        frontier_.clear();
        extend(frontier_, family.nodes, family.bound);
        while (!frontier_.empty()) {
            Prefix best = pop(frontier_);
            if (best.nodes.back() == destination_) {
                best.shared = shared;
                push(families_, std::move(best));
                return;
            }
            if (std::exchange(visited_[best.nodes.back()], search_) != search_)
                extend(frontier_, best.nodes, best.bound);
        }
    }

    const Network& network_;
    std::span<const std::int64_t> lengths_;
    int destination_;
    Directions way_;
    std::vector<std::pair<std::int64_t, int>> left_; // by node: least length and hops to go
    std::vector<std::uint64_t> visited_;             // by node: the last search that came by
    std::uint64_t search_ = 0;
    std::span<const int> first_;
    std::vector<int> on_first_; // by link: 1 or 0
    Heap families_;
    Heap frontier_;
    Prefix listed_;
};

} // namespace

Alternates find_alternates(const Network& network, const Routes& routes,
                           std::span<const std::int64_t> lengths, int count, double most_bytes,
                           Control& control) {
    require(routes.nodes() == network.nodes() && routes.links() == network.links(),
            "the routes must be of this network");
    require(count >= 1 && most_bytes >= 0, "the count must be positive, and so must the memory");
    check_lengths(lengths, network.links().size());
    std::vector<AlternatesTo> parts(network.nodes());
    std::atomic<std::size_t> bytes = 0;
    parallel_for(parts.size(), control, [&](std::size_t destination, int) {
        Paths found;
        RouteLister lister(network, lengths, static_cast<int>(destination));
        routes.paths_to(static_cast<int>(destination)).for_each([&](std::span<const int> first) {
            lister.start(first);
            std::vector<int> links;
            for (int kept = 0; kept < count && !control.stopped();) {
                const std::vector<int>& nodes = lister.next();
                if (nodes.empty())
                    break;
                links.clear();
                for (std::size_t at = 1; at < nodes.size(); ++at)
                    links.push_back(network.link(nodes[at - 1], nodes[at]));
                if (std::equal(links.begin(), links.end(), first.begin(), first.end()))
                    continue;
                found.add(links);
                ++kept;
                // It is held as found, in vectors up to twice its size, and again as filed.
                bytes += 3 * sizeof(int) * nodes.size();
                if (static_cast<double>(bytes) > most_bytes)
                    throw std::bad_alloc();
            }
        });
        parts[destination] = {network, found};
    });
    control.throw_if_stopped();
    return {network, std::move(parts)};
}

} // namespace waveplace
