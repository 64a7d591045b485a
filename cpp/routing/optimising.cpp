#include "routing/optimising.h"

#include "paths/shortest.h"
#include "routing/balancing.h"
#include "routing/congestion.h"
#include "routing/slot_router.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>
#include <vector>

namespace waveplace {
namespace {

// The gains dwindle fast, and beyond these limits they no longer show in simulation.
constexpr int most_reroutings = 15;
constexpr double gain_worth_rerouting = 1e-3;
constexpr double price_rounding = 1e-9; // a smaller gain may be rounding error

// Moves one pair at a time to its cheapest route. The price of a link depends on the link before
// it, so the searches label links and not nodes.
class CongestionRouter {
public:
    // Starts from balanced routes, but from the shortest where the reach rules those out.
    CongestionRouter(const Network& network, const Optics& optics, Control& control)
        : CongestionRouter(network, optics, NodeMask(network.nodes())) {
        const Routes balanced = route_balanced(network, optics, control);
        for (int destination = 0; destination < network.nodes() && !control.stopped();
             ++destination) {
            const Directions way = measure(destination);
            balanced.paths_to(destination).for_each([&](std::span<const int> route) {
                add_flow(route, way, std::max<std::int64_t>(optics.reach, 1));
            });
        }
    }

    // Starts from these routes. Those that the sites put within reach stay within it.
    CongestionRouter(const Network& network, const Optics& optics, NodeMask converts,
                     const Paths& start)
        : CongestionRouter(network, optics, std::move(converts)) {
        start.for_each([&](std::span<const int> route) {
            const auto [from, to] = network.ends(route);
            // A route that is out of reach may not move, so that few more sites would serve it.
            const std::int64_t longest = is_allowed(route, optics.reach) ? optics.reach : -1;
            flows_[to].push_back({{route.begin(), route.end()}, whole_share(from, to), longest});
            congestion_.carry(route, flows_[to].back().traffic);
        });
    }

    // Returns the routes once the gains have dwindled, or the time is up.
    Paths optimise(Control& control) {
        for (int pass = 0; pass < most_reroutings; ++pass)
            if (improve(control) < gain_worth_rerouting)
                break;
        control.rethrow();
        Paths all;
        for (const auto& flows : flows_)
            for (const Flow& flow : flows)
                all.add(flow.route);
        return all;
    }

private:
    CongestionRouter(const Network& network, const Optics& optics, NodeMask converts)
        : network_(network), converts_(std::move(converts)), lengths_(optics.lengths_in_reach()),
          congestion_(network, optics), flows_(network.nodes()), least_length_(network.nodes()),
          estimate_(lengths_.size()), labels_(lengths_.size()), visited_(network.nodes()) {}

    // Offers each pair a new route. Returns the share of the total price that this saved.
    double improve(Control& control) {
        paid_ = saved_ = 0;
        for (int destination = 0; destination < network_.nodes(); ++destination) {
            if (flows_[destination].empty() || control.stopped())
                continue;
            congestion_.rescale();
            survey(destination);
            for (Flow& flow : flows_[destination])
                reroute(flow);
        }
        return paid_ > 0 ? saved_ / paid_ : 0;
    }

    struct Flow {
        std::vector<int> route;
        double traffic;
        std::int64_t longest; // the length that each segment of its route may have
    };
    // The cheapest way found from the source to the end of a link.
    struct Label {
        double price = infinity;
        std::int64_t length = 0; // since the last site
        int before = -1;
    };

    [[nodiscard]] int source(int link) const { return network_.links()[link].source; }
    [[nodiscard]] int target(int link) const { return network_.links()[link].target; }

    void push(double key, int link) {
        heap_.emplace_back(key, link);
        std::push_heap(heap_.begin(), heap_.end(), std::greater<>());
    }
    std::pair<double, int> pop() {
        std::pop_heap(heap_.begin(), heap_.end(), std::greater<>());
        const auto first = heap_.back();
        heap_.pop_back();
        return first;
    }

    // Finds each node's least length to a destination, over the links that are within reach.
    Directions measure(int destination) {
        Directions way = least_length(network_, lengths_, destination);
        least_length_[destination] = 0;
        for (const int node : std::span(way.order).subspan(1))
            least_length_[node] = lengths_[way.link[node]] + least_length_[target(way.link[node])];
        return way;
    }

    // Whole numbers add up exactly, and hide the rounding that scaling the traffic brings.
    [[nodiscard]] double whole_share(int from, int to) const {
        return std::max(std::round(std::min(network_.traffic(from, to), 1.0) * 0x1p20), 1.0);
    }

    void add_flow(std::span<const int> route, const Directions& shortest, std::int64_t reach) {
        const auto [from, to] = network_.ends(route);
        if (shortest.link[from] < 0)
            throw NoRoute(from, to);
        const std::int64_t spans = 1 + (std::max<std::int64_t>(least_length_[from] - 1, 0) / reach);
        Flow flow{{route.begin(), route.end()}, whole_share(from, to), spans * reach};
        if (!is_allowed(route, flow.longest)) {
            flow.route.clear();
            for (int node = from; node != to; node = target(shortest.link[node]))
                flow.route.push_back(shortest.link[node]);
        }
        congestion_.carry(flow.route, flow.traffic);
        flows_[to].push_back(std::move(flow));
    }

    // Whether a route has no loop, no link beyond the reach, and no segment longer than this.
    bool is_allowed(std::span<const int> route, std::int64_t longest) {
        visited_[source(route.front())] = ++visit_;
        std::int64_t length = 0;
        for (const int link : route) {
            length = (converts_[source(link)] != 0 ? 0 : length) + lengths_[link];
            if (lengths_[link] < 0 || length > longest ||
                std::exchange(visited_[target(link)], visit_) == visit_)
                return false;
        }
        return true;
    }

    // Finds the least lengths and prices to a destination, which then guide each pair's search.
    void survey(int destination) {
        measure(destination);
        if (!marked_nodes(converts_).empty()) // a segment may then end sooner
            std::fill(least_length_.begin(), least_length_.end(), 0);
        std::fill(estimate_.begin(), estimate_.end(), infinity);
        heap_.clear();
        const auto offer = [&](int link, double estimate) {
            if (lengths_[link] >= 0 && estimate < estimate_[link])
                push(estimate_[link] = estimate, link);
        };
        for (const int link : network_.entering(destination))
            offer(link, 0);
        while (!heap_.empty()) {
            const auto [estimate, link] = pop();
            if (estimate > estimate_[link])
                continue;
            for (const int before : network_.entering(source(link)))
                if (estimate < estimate_[before] && source(before) != target(link))
                    offer(before, estimate + congestion_.price(before, link, 1));
        }
    }

    // Seeks a cheaper route by A*.
    void reroute(Flow& flow) {
        const Link ends = network_.ends(flow.route);
        const double surveyed = congestion_.price(flow.route, 1);
        congestion_.carry(flow.route, -flow.traffic);
        const double present = congestion_.price(flow.route, flow.traffic);
        // The survey counted the flow's own load, so its estimates can be this much too high.
        const double slack = std::max(0.0, surveyed - present);
        double best = present * (1 - price_rounding);

        const auto go_on = [&](int node, int before, Label from) {
            for (const int link : network_.leaving(node)) {
                const double ahead = std::max(0.0, estimate_[link] - slack);
                const std::int64_t length =
                    (converts_[node] != 0 ? 0 : from.length) + lengths_[link];
                if (from.price + ahead >= best ||
                    length + least_length_[target(link)] > flow.longest ||
                    target(link) == (before < 0 ? node : source(before)))
                    continue;
                const double price = from.price + congestion_.price(before, link, flow.traffic);
                if (price + ahead >= best || price >= labels_[link].price)
                    continue;
                labels_[link] = {.price = price, .length = length, .before = before};
                labelled_.push_back(link);
                if (target(link) != ends.target)
                    push(price + estimate_[link], link);
                else if (adopt(flow, link))
                    best = price;
            }
        };
        heap_.clear();
        go_on(ends.source, -1, {.price = 0});
        while (!heap_.empty() && heap_.front().first - slack < best) {
            const auto [key, link] = pop();
            if (key <= labels_[link].price + estimate_[link])
                go_on(target(link), link, labels_[link]);
        }
        for (const int link : labelled_)
            labels_[link] = {};
        labelled_.clear();
        congestion_.carry(flow.route, flow.traffic);
        paid_ += flow.traffic * present;
        saved_ += flow.traffic * (present - best);
    }

    // Takes the route that the labels trace back from a link, if it is allowed.
    bool adopt(Flow& flow, int link) {
        traced_.clear();
        for (; link >= 0; link = labels_[link].before)
            traced_.push_back(link);
        std::reverse(traced_.begin(), traced_.end());
        if (!is_allowed(traced_, flow.longest))
            return false;
        flow.route = traced_;
        return true;
    }

    const Network& network_;
    NodeMask converts_;
    std::vector<std::int64_t> lengths_; // by link; -1 beyond the reach
    Congestion congestion_;
    std::vector<std::vector<Flow>> flows_; // by destination
    double paid_ = 0;
    double saved_ = 0;

    std::vector<std::int64_t> least_length_; // by node, to the destination in hand
    std::vector<double> estimate_;           // by link: the least price from its end to there
    std::vector<Label> labels_;              // by link
    std::vector<int> labelled_;
    std::vector<std::pair<double, int>> heap_;
    std::vector<int> traced_;
    std::vector<std::uint64_t> visited_; // by node: the last route that came by
    std::uint64_t visit_ = 0;
};

} // namespace

Routes route_optimised(const Network& network, const Optics& optics, Control& control) {
    optics.check(network.links().size());
    const Paths paths = CongestionRouter(network, optics, control).optimise(control);
    control.throw_if_stopped();
    return route_as_supplied(network, paths);
}

Paths route_for_sites(const Transport& transport, const NodeMask& converts, Control& control) {
    SegmentSearch search(transport);
    SlotRouter router(transport, converts);
    router.serve_all(search, control);
    router.settle(search, control);
    if (transport.is_elastic())
        return router.first_routes();
    return CongestionRouter(transport.network(), transport.optics(), converts,
                            router.first_routes())
        .optimise(control);
}

} // namespace waveplace
