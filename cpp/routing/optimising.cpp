#include "routing/optimising.h"

#include "network/trees.h"
#include "paths/shortest.h"
#include "routing/balancing.h"
#include "routing/congestion.h"
#include "routing/slot_router.h"
#include "routing/turn_search.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

namespace waveplace {
namespace {

// With this many pairs, routes that run together are slow to part. So the first passes put no price
// on a mismatch. On smaller networks that gave no better routes.
constexpr std::size_t many_pairs = 5000;
constexpr int loose_passes = 2;
// The gains dwindle fast, and beyond these limits they no longer show in simulation.
constexpr int most_reroutings = 18;
constexpr double gain_worth_rerouting = 1e-3;
constexpr double gain_worth_a_look = 1e-3; // of one route's price

// By destination and node: how many times the reach its route may be long.
using Spans = std::vector<std::vector<int>>;

// Moves one pair at a time to a cheaper route. One search finds the offers for all the pairs that
// have the same destination.
class CongestionRouter {
public:
    // See TurnSearch for the spans.
    CongestionRouter(const Network& network, const Optics& optics, NodeMask converts,
                     std::vector<Tree>& trees, const Spans& spans)
        : network_(network), trees_(trees), spans_(spans), congestion_(network, optics),
          search_(network, optics, std::move(converts)) {
        for (const Tree& tree : trees)
            for (const Step& step : tree) {
                largest_ = std::max(largest_, step.traffic);
                pairs_ += step.traffic > 0 ? 1 : 0;
            }
    }

    // Ends once the gains have dwindled, or the time is up.
    void optimise(Control& control) {
        for (const Tree& tree : trees_)
            if (!control.stopped())
                carry(tree);
        const bool is_large = pairs_ >= many_pairs;
        const int first_pass = is_large ? -loose_passes : 0;
        std::vector<double> savings(trees_.size(), infinity); // by destination, in the last pass
        double worth_a_turn = 0;
        for (int pass = first_pass; pass < first_pass + most_reroutings; ++pass) {
            if (pass == 0)
                congestion_.price_mismatches();
            paid_ = saved_ = 0;
            double turns = 0;
            for (int to = 0; to < network_.nodes() && !control.stopped(); ++to) {
                // A destination that saved little sits out one pass.
                if (std::exchange(savings[to], infinity) < worth_a_turn || trees_[to].size() == 1)
                    continue;
                const double before = saved_;
                improve(to);
                savings[to] = saved_ - before;
                ++turns;
            }
            if (pass >= 0 && saved_ <= paid_ * gain_worth_rerouting)
                break;
            worth_a_turn = is_large ? saved_ / turns : 0;
        }
        control.rethrow();
    }

private:
    // Whole numbers add up exactly, and hide the rounding that scaling the traffic brings.
    [[nodiscard]] double whole_share(double traffic) const {
        return traffic > 0 ? std::max(std::round(traffic / largest_ * 0x1p20), 1.0) : 0;
    }

    void carry(const Tree& tree) {
        std::vector<double> carried(tree.size());
        for (auto step = std::ssize(tree) - 1; step > 0; --step) {
            const auto [next, link, traffic] = tree[step];
            carried[step] += whole_share(traffic);
            carried[next] += carried[step];
            congestion_.carry(link, tree[next].link, carried[step]);
        }
    }

    void improve(int destination) {
        Tree& tree = trees_[destination];
        congestion_.rescale();
        search_.run(destination, congestion_, spans_[destination]);
        onward_.assign(tree.size(), 0);
        for (std::size_t step = 1; step < tree.size(); ++step)
            if (const int next = tree[step].next; next > 0)
                onward_[step] =
                    onward_[next] + congestion_.marginal(tree[step].link, tree[next].link);
        for (int step = 1; step < std::ssize(onward_); ++step)
            if (tree[step].traffic > 0) {
                const double price = onward_[step] + congestion_.marginal(tree[step].link);
                paid_ += whole_share(tree[step].traffic) * price;
                choose(tree, step, price * (1 - gain_worth_a_look));
            }
        if (tree.size() > onward_.size())
            tree = tidied(tree, network_.links(), network_.nodes());
    }

    // Tries the routes that the search found for less than this price.
    void choose(Tree& tree, int step, double price) {
        const double traffic = whole_share(tree[step].traffic);
        route_.clear();
        bool has_moved = false;
        for (const int link : network_.leaving(network_.links()[tree[step].link].source)) {
            if (search_.price(link) >= price)
                continue;
            if (route_.empty())
                read_route(tree, step, route_);
            search_.trace(link, offer_);
            if (const double gain = congestion_.move(route_, offer_, traffic); gain > 0) {
                saved_ += traffic * gain;
                std::swap(route_, offer_);
                has_moved = true;
            }
        }
        if (has_moved)
            move_route(tree, step, route_);
    }

    const Network& network_;
    std::vector<Tree>& trees_; // by destination
    double largest_ = 0;       // of the pairs' traffic
    const Spans& spans_;
    std::size_t pairs_ = 0;
    Congestion congestion_;
    TurnSearch search_;
    double paid_ = 0; // these two are of the pass in hand
    double saved_ = 0;
    std::vector<double> onward_; // by step: the marginal price of all that follows its link
    std::vector<int> route_;
    std::vector<int> offer_;
};

// Gives a pair its shortest route if its own has a link beyond the reach, or needs more spans of
// the reach. Returns the spans by node. Throws NoRoute.
std::vector<int> keep_within_reach(const Network& network, const Optics& optics, int destination,
                                   Tree& tree) {
    const std::vector<std::int64_t> lengths = optics.lengths_in_reach();
    const Directions way = least_length(network, lengths, destination);
    const int own_steps = static_cast<int>(tree.size());
    // The shortest routes join the tree, with no traffic yet.
    std::vector<int> shortest(network.nodes());
    for (const int node : std::span(way.order).subspan(1)) {
        shortest[node] = static_cast<int>(tree.size());
        tree.push_back({shortest[network.links()[way.link[node]].target], way.link[node], 0});
    }
    std::vector<std::int64_t> length(tree.size()); // by step; -1 with a link beyond the reach
    for (std::size_t step = 1; step < tree.size(); ++step) {
        const std::int64_t first = lengths[tree[step].link];
        const std::int64_t rest = length[tree[step].next];
        length[step] = std::min(first, rest) < 0 ? -1 : first + rest;
    }
    std::vector<int> spans(network.nodes());
    for (const int node : way.order)
        spans[node] = static_cast<int>(
            1 + (std::max<std::int64_t>(length[shortest[node]] - 1, 0) / optics.reach));
    for (int step = 1; step < own_steps; ++step) {
        const int source = network.links()[tree[step].link].source;
        if (tree[step].traffic == 0 ||
            (length[step] >= 0 && length[step] <= spans[source] * optics.reach))
            continue;
        if (shortest[source] == 0)
            throw NoRoute(source, destination);
        tree[shortest[source]].traffic = std::exchange(tree[step].traffic, 0);
    }
    tree = tidied(tree, network.links(), network.nodes());
    return spans;
}

} // namespace

Routes route_optimised(const Network& network, const Optics& optics, Control& control) {
    Control patient = Control::without_limit(control);
    std::vector<Directions> ways = balanced_directions(network, optics, control);
    std::vector<Tree> trees =
        trees_along(network, patient, [&](int to) { return std::move(ways[to]); });
    Spans spans(network.nodes());
    for (int to = 0; to < network.nodes() && optics.reach > 0; ++to) {
        spans[to] = keep_within_reach(network, optics, to, trees[to]);
        patient.throw_if_stopped();
    }
    CongestionRouter(network, optics, NodeMask(network.nodes()), trees, spans).optimise(control);
    return tidy_routes(network, std::move(trees));
}

Routes route_by_slots(const Network& network, const Optics& optics, std::span<const Rate> rates,
                      Control& control) {
    const Transport transport(network, optics, rates);
    SegmentSearch search(transport);
    SlotRouter router(transport, NodeMask(network.nodes()), control);
    router.settle(search, control);
    return tidy_routes(network, router.trees());
}

Routes route_for_sites(const Transport& transport, const NodeMask& converts, Control& control) {
    SegmentSearch search(transport);
    SlotRouter router(transport, converts, control);
    router.serve_all(search, control);
    if (transport.is_elastic())
        router.settle(search, control);
    std::vector<Tree> trees = router.trees();
    if (!transport.is_elastic())
        CongestionRouter(transport.network(), transport.optics(), converts, trees,
                         Spans(transport.nodes()))
            .optimise(control);
    return tidy_routes(transport.network(), std::move(trees));
}

} // namespace waveplace
