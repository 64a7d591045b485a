#include "routing/balancing.h"

#include <utility>
#include <vector>

namespace waveplace {
namespace {

// Later passes gain little, so the search ends once one gains this share of the sum of squares.
constexpr double gain_worth_another_pass = 1e-4;
constexpr int most_balancings = 20; // bounds the time where the gains dwindle slowly
constexpr double least_gain = 1e-9; // a smaller gain may be rounding error, and could cycle

// The load that all destinations put on each link, and the moves that even it out.
class Balancer {
public:
    Balancer(const Network& network, const Optics& optics)
        : network_(network), spectrum_(optics.spectrum_of), weights_(optics.load_weights()),
          loads_(network.links().size()), hops_(network.nodes()), flow_(network.nodes()) {}

    void add(const Directions& way) {
        trace(way);
        for (const int node : way.order)
            if (way.link[node] >= 0)
                loads_[spectrum_[way.link[node]]] += flow_[node];
    }

    // Turns each node onto an equally short link wherever that lowers the sum of squares.
    void improve(Directions& way) {
        trace(way);
        for (const int next : way.order) {
            for (const int link : network_.entering(next)) {
                const int node = network_.links()[link].source;
                if (hops_[node] > hops_[next] && link != way.link[node] && gains(way, node, link))
                    turn(way, node, link);
            }
        }
    }

    [[nodiscard]] double sum_of_squares() const {
        double sum = 0;
        for (std::size_t link = 0; link < loads_.size(); ++link)
            sum += weights_[link] * loads_[link] * loads_[link];
        return sum;
    }

private:
    [[nodiscard]] int target(int link) const { return network_.links()[link].target; }

    // Finds each node's distance to the destination, and the traffic that leaves it on the way.
    void trace(const Directions& way) {
        const int destination = way.order.front();
        for (const int node : way.order) {
            hops_[node] = node == destination ? 0 : hops_[target(way.link[node])] + 1;
            flow_[node] = network_.traffic(node, destination);
        }
        for (auto rank = std::ssize(way.order) - 1; rank > 0; --rank)
            flow_[target(way.link[way.order[rank]])] += flow_[way.order[rank]];
    }

    // Calls visit(old link, new link) along two equally short paths from a node until they meet.
    template <class Visit>
    void along_both(const Directions& way, int old_link, int new_link, Visit visit) const {
        while (old_link != new_link) {
            visit(old_link, new_link);
            old_link = way.link[target(old_link)];
            new_link = way.link[target(new_link)];
        }
    }

    // Moving f from load a of weight v to load b of weight w changes the sum of squares by 2f times
    //   w (b + f) - v a + (v - w) f / 2.
    // A node without traffic turns to the lighter path too, which readies it for traffic from
    // further out.
    [[nodiscard]] bool gains(const Directions& way, int node, int link) const {
        double before = 0;
        double after = 0;
        along_both(way, way.link[node], link, [&](int old_link, int new_link) {
            const double v = weights_[old_link];
            const double w = weights_[new_link];
            before += v * loads_[spectrum_[old_link]];
            after +=
                (w * (loads_[spectrum_[new_link]] + flow_[node])) + ((v - w) * flow_[node] / 2);
        });
        return after < before * (1 - least_gain);
    }

    void turn(Directions& way, int node, int link) {
        const double moved = flow_[node];
        along_both(way, way.link[node], link, [&](int old_link, int new_link) {
            loads_[spectrum_[old_link]] -= moved;
            loads_[spectrum_[new_link]] += moved;
            flow_[target(old_link)] -= moved;
            flow_[target(new_link)] += moved;
        });
        way.link[node] = link;
    }

    const Network& network_;
    const std::vector<int>& spectrum_;
    std::vector<double> weights_; // by link
    std::vector<double> loads_;   // by the link that owns the spectrum
    std::vector<int> hops_;       // by node, for the destination in hand
    std::vector<double> flow_;    // by node: the traffic that leaves it for that destination
};

} // namespace

std::vector<Directions> balanced_directions(const Network& network, const Optics& optics,
                                            Control& control) {
    optics.check(network.links().size());
    Balancer balancer(network, optics);
    std::vector<Directions> ways(network.nodes());
    for (int destination = 0; destination < network.nodes(); ++destination) {
        if (control.stopped())
            control.rethrow();
        ways[destination] = fewest_hops(network, destination);
        balancer.add(ways[destination]);
    }
    for (int pass = 0; pass < most_balancings; ++pass) {
        const double before = balancer.sum_of_squares();
        for (Directions& way : ways)
            if (!control.stopped())
                balancer.improve(way);
        if (balancer.sum_of_squares() >= before * (1 - gain_worth_another_pass))
            break;
    }
    control.rethrow();
    return ways;
}

Routes route_balanced(const Network& network, const Optics& optics, Control& control) {
    std::vector<Directions> ways = balanced_directions(network, optics, control);
    return route_along(network, control, [&](int to) { return std::move(ways[to]); });
}

} // namespace waveplace
