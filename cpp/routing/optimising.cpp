#include "routing/optimising.h"

#include "support/require.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>
#include <vector>

namespace waveplace {
namespace {

constexpr int most_reroutings = 30;
constexpr double gain_worth_rerouting = 1e-4; // as a share of the cost
constexpr double cost_rounding = 1e-9;        // a smaller gain may be rounding error

// Moves one pair at a time to the route that adds least to the cost, Σ (fibre load)⁴.
class Rerouter {
public:
    Rerouter(const Demand& demand, const Optics& optics, const Routes& shortest)
        : demand_(demand), optics_(optics), usable_(optics.lengths_in_reach()),
          flows_(demand.nodes()), loads_(usable_.size()), least_length_(demand.nodes()),
          estimate_(demand.nodes()), labels_(demand.nodes()) {
        for (int destination = 0; destination < demand.nodes(); ++destination)
            shortest.paths_to(destination).for_each([&](std::span<const int> route) {
                // Whole numbers add up exactly, and hide the rounding that scaling traffic brings.
                const double share = demand.traffic(demand.ends(route).source, destination);
                const double traffic = std::max(1.0, std::round(share * 0x1p20));
                flows_[destination].push_back({{route.begin(), route.end()}, traffic});
                carry(route, traffic);
            });
    }

    void improve(int destination) {
        if (flows_[destination].empty())
            return;
        survey(destination);
        for (Flow& flow : flows_[destination])
            reroute(flow);
    }

    [[nodiscard]] double cost() const {
        double sum = 0;
        for (const double load : loads_)
            sum += load * load * load * load;
        return sum;
    }

    [[nodiscard]] Paths paths() const {
        Paths all;
        for (const auto& flows : flows_)
            for (const Flow& flow : flows)
                all.add(flow.route);
        return all;
    }

private:
    struct Flow {
        std::vector<int> route;
        double traffic;
    };
    struct Label {
        double cost = infinity;
        std::int64_t length = 0;
        int link = -1;
    };

    void carry(std::span<const int> route, double traffic) {
        for (const int link : route)
            loads_[optics_.fibre[link]] += traffic;
    }

    // The rise in cost for each unit of traffic added: (b⁴ − a⁴) / (b − a), without cancellation.
    [[nodiscard]] double price(int link, double traffic) const {
        const double a = loads_[optics_.fibre[link]];
        const double b = a + traffic;
        return (a + b) * (a * a + b * b);
    }

    [[nodiscard]] double price(std::span<const int> route, double traffic) const {
        double sum = 0;
        for (const int link : route)
            sum += price(link, traffic);
        return sum;
    }

    void push(double key, int node) {
        heap_.emplace_back(key, node);
        std::push_heap(heap_.begin(), heap_.end(), std::greater<>());
    }
    std::pair<double, int> pop() {
        std::pop_heap(heap_.begin(), heap_.end(), std::greater<>());
        const auto first = heap_.back();
        heap_.pop_back();
        return first;
    }

    // Finds each node's least length and least price to the destination, which guide the search.
    void survey(int destination) {
        const Directions way = least_length(demand_, usable_, destination);
        least_length_[destination] = 0;
        for (const int node : std::span(way.order).subspan(1))
            least_length_[node] =
                usable_[way.link[node]] + least_length_[demand_.links()[way.link[node]].target];

        std::ranges::fill(estimate_, infinity);
        heap_.clear();
        push(estimate_[destination] = 0, destination);
        while (!heap_.empty()) {
            const auto [estimate, node] = pop();
            if (estimate > estimate_[node])
                continue;
            for (const int link : demand_.entering(node)) {
                const int from = demand_.links()[link].source;
                if (usable_[link] >= 0 && estimate + price(link, 0) < estimate_[from])
                    push(estimate_[from] = estimate + price(link, 0), from);
            }
        }
    }

    // An A* search for a cheaper route.
    void reroute(Flow& flow) {
        const auto [source, destination] = demand_.ends(flow.route);
        const double surveyed = price(flow.route, 0);
        carry(flow.route, -flow.traffic);
        double to_beat = price(flow.route, flow.traffic);
        const double slack = surveyed - to_beat; // the estimates count the flow's own load
        to_beat *= 1 - cost_rounding;
        const std::int64_t reach = std::max<std::int64_t>(optics_.reach, 1);
        const std::int64_t longest =
            reach * (1 + (std::max<std::int64_t>(least_length_[source] - 1, 0) / reach));

        heap_.clear();
        labels_[source].cost = 0;
        labelled_.assign(1, source);
        push(estimate_[source], source);
        while (!heap_.empty() && heap_.front().first - slack < to_beat) {
            const auto [key, node] = pop();
            if (node == destination || key > labels_[node].cost + estimate_[node])
                continue;
            for (const int link : demand_.leaving(node)) {
                const int next = demand_.links()[link].target;
                const Label label{labels_[node].cost + price(link, flow.traffic),
                                  labels_[node].length + usable_[link], link};
                if (usable_[link] < 0 || label.cost >= labels_[next].cost ||
                    label.cost + std::max(0.0, estimate_[next] - slack) >= to_beat ||
                    label.length + least_length_[next] > longest)
                    continue;
                labels_[next] = label;
                labelled_.push_back(next);
                push(label.cost + estimate_[next], next);
                if (next == destination) {
                    to_beat = label.cost;
                    adopt(flow, destination, longest);
                }
            }
        }
        for (const int node : labelled_)
            labels_[node] = {};
        carry(flow.route, flow.traffic);
    }

    // Takes the route that the labels trace. A label on it may have been replaced by a longer one.
    void adopt(Flow& flow, int node, std::int64_t longest) {
        traced_.clear();
        for (; labels_[node].link >= 0; node = demand_.links()[labels_[node].link].source) {
            traced_.push_back(labels_[node].link);
            longest -= usable_[labels_[node].link];
        }
        if (longest >= 0)
            flow.route.assign(traced_.rbegin(), traced_.rend());
    }

    const Demand& demand_;
    const Optics& optics_;
    std::vector<std::int64_t> usable_;       // by link: its length, or -1 beyond the reach
    std::vector<std::vector<Flow>> flows_;   // by destination
    std::vector<double> loads_;              // by fibre
    std::vector<std::int64_t> least_length_; // by node, to the destination in hand
    std::vector<double> estimate_;           // by node: the least price to that destination
    std::vector<Label> labels_;              // by node: the cheapest way found from the source
    std::vector<int> labelled_;
    std::vector<int> traced_;
    std::vector<std::pair<double, int>> heap_;
};

} // namespace

Routes route_optimised(const Demand& demand, const Optics& optics, Control& control) {
    optics.check(demand.links().size());
    const std::vector<std::int64_t> lengths = optics.lengths_in_reach();
    Rerouter rerouter(demand, optics, route_along(demand, control, [&](int destination) {
                          return least_length(demand, lengths, destination);
                      }));
    for (int pass = 0; pass < most_reroutings; ++pass) {
        const double before = rerouter.cost();
        for (int destination = 0; destination < demand.nodes() && !control.stopped(); ++destination)
            rerouter.improve(destination);
        if (rerouter.cost() >= before * (1 - gain_worth_rerouting))
            break;
    }
    control.rethrow();
    require(!control.stopped(), "routing was stopped");
    return route_as_supplied(demand, rerouter.paths());
}

} // namespace waveplace
