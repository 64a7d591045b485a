#include "forecast/walk.h"

#include "forecast/overflow.h"

#include <algorithm>
#include <cmath>
#include <optional>

namespace waveplace::forecast {
namespace {

// Offers the calls of one destination after another.
class Walker {
public:
    Walker(std::span<const Layer> layers, std::span<double> pairs, std::span<Flows> flows)
        : layer_(layers.back()), routes_(layer_.calls.routes), pairs_(pairs), flows_(flows.back()) {
    }

    // With one route a pair and one layer, two passes over the tree serve all of its routes.
    void offer_to_tree(std::size_t destination) {
        const Tree& tree = routes_.trees()[destination];
        onward_.resize(tree.size() + 1);
        carried_.assign(tree.size(), 0);
        behind_.assign(tree.size(), 0);
        for (std::size_t at = 1; at < tree.size(); ++at) {
            const Step step = tree[at];
            onward_[at] = layer_.prepend(step.link, onward_[step.next]);
            const double hazard = onward_[at].hazard;
            const double passes = std::exp(-hazard);
            carried_[at] = step.traffic * passes;
            record(step, destination, chance_of(hazard, passes));
        }
        for (auto at = std::ssize(tree) - 1; at > 0; --at) {
            const RouteTail& onward = onward_[at];
            const int next = tree[at].next;
            carried_[next] += carried_[at];
            behind_[next] += onward.joined ? behind_[at] + (carried_[at] * onward.passed) : 0;
            flows_.carried[onward.turn] += carried_[at];
            flows_.ahead[onward.link] += carried_[at] * onward.ahead;
            flows_.behind[onward.link] += behind_[at];
        }
    }

    void offer_one_by_one(std::size_t destination, Overflow& overflow) {
        const Tree& tree = routes_.trees()[destination];
        for (const Step& start : tree) {
            if (start.traffic <= 0)
                continue;
            links_.clear();
            for (Step step = start; step.link >= 0; step = tree[step.next])
                links_.push_back(step.link);
            const Link ends{routes_.links()[start.link].source, static_cast<int>(destination)};
            record(start, destination, overflow.offer(start.traffic, ends, links_));
        }
    }

private:
    [[nodiscard]] std::size_t pair(const Step& start, std::size_t destination) const {
        return (routes_.links()[start.link].source * routes_.trees().size()) + destination;
    }

    void record(const Step& start, std::size_t destination, double blocking) {
        flows_.lost += start.traffic * blocking;
        if (!pairs_.empty() && start.traffic > 0)
            pairs_[pair(start, destination)] = blocking;
    }

    const Layer& layer_;
    const Routes& routes_;
    std::span<double> pairs_;
    Flows& flows_;
    std::vector<RouteTail> onward_;        // by step
    std::vector<double> carried_, behind_; // by step, summed over the routes through it
    std::vector<int> links_;
};

void add(Flows& sum, const Flows& part) {
    for (const auto list : {&Flows::carried, &Flows::ahead, &Flows::behind})
        for (std::size_t at = 0; at < (sum.*list).size(); ++at)
            (sum.*list)[at] += (part.*list)[at];
    sum.lost += part.lost;
    sum.turned_away += part.turned_away;
}

void add_opposite_directions(Flows& flows, const Turns& turns) {
    const Flows one_way = flows;
    for (int turn = 0; turn < turns.size(); ++turn) {
        const auto [link, next] = turns[turn];
        const int back = turns.opposite(link);
        if (back >= 0 && next < 0) {
            flows.carried[link] += one_way.carried[back];
            flows.ahead[link] += one_way.behind[back];
            flows.behind[link] += one_way.ahead[back];
        } else if (back >= 0) {
            flows.carried[turn] += one_way.carried[turns.find(turns.opposite(next), back)];
        }
    }
}

} // namespace

std::vector<Flows> walk_routes(std::span<const Layer> layers, double negligible,
                               std::span<double> pairs, Control& control) {
    const Turns& turns = layers[0].turns;
    const Calls& calls = layers[0].calls;
    const Routes& routes = calls.routes;
    const std::vector<double> by_link(turns.links());
    std::vector<Flows> flows(
        layers.size(),
        {.carried = std::vector<double>(turns.size()), .ahead = by_link, .behind = by_link});
    // Each chunk has sums of its own, which should take little memory beside its trees.
    const std::size_t sums = turns.size() * layers.size();
    const TreeChunks chunks(routes, std::min<std::size_t>(64, routes.steps() / 8 / sums));
    std::vector<std::vector<Flows>> parts(chunks.size(), flows);
    parallel_for(chunks.size(), control, [&](std::size_t chunk, int) {
        Walker walker(layers, pairs, parts[chunk]);
        std::optional<Overflow> overflow;
        if (calls.alternates != nullptr || layers.size() > 1)
            overflow.emplace(layers, parts[chunk], negligible);
        for (const Tree& tree : chunks[chunk]) {
            const auto destination = static_cast<std::size_t>(&tree - routes.trees().data());
            if (!overflow)
                walker.offer_to_tree(destination);
            else if (!control.stopped())
                walker.offer_one_by_one(destination, *overflow);
        }
    });
    for (std::size_t layer = 0; layer < layers.size(); ++layer) {
        Flows& sum = flows[layer];
        for (const std::vector<Flows>& part : parts)
            add(sum, part[layer]);
        for (int turn = turns.links(); turn < turns.size(); ++turn)
            sum.carried[turns[turn].link] += sum.carried[turn];
        add_opposite_directions(sum, turns);
    }
    return flows;
}

} // namespace waveplace::forecast
