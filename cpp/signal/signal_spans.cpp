#include "signal/signal_spans.h"

#include "support/min_heap.h"

#include <limits>
#include <utility>

namespace waveplace {
namespace {

// A route from the source, which counts as long as no other to its node is as good in every way.
struct WornRoute {
    double price;
    Wear wear;
    std::int64_t length;
    int node;
    int rival = -1; // the one that was settled before it at its node
};

} // namespace

SignalSpans::SignalSpans(const Network& network, const SignalReach& reach, int source,
                         std::span<const double> prices, Cap cap)
    : steps_{{-1, -1}}, last_steps_(network.nodes(), -1),
      prices_(network.nodes(), std::numeric_limits<double>::infinity()) {
    std::vector<WornRoute> routes{{0, reach.start(source), 0, source}}; // beside steps_
    std::vector<int> last_settled(network.nodes(), -1);
    const auto is_beaten = [&](const WornRoute& route) {
        for (int at = last_settled[route.node]; at >= 0; at = routes[at].rival)
            if (routes[at].price <= route.price && routes[at].length <= route.length &&
                routes[at].wear.is_no_worse(route.wear))
                return true;
        return false;
    };
    MinHeap heap;
    heap.push(0, 0);
    while (!heap.empty()) {
        const int index = heap.pop();
        const WornRoute route = routes[index];
        if (is_beaten(route))
            continue;
        routes[index].rival = std::exchange(last_settled[route.node], index);
        if (index > 0 && route.price < prices_[route.node] &&
            reach.may_end(route.wear, route.node)) {
            prices_[route.node] = route.price;
            last_steps_[route.node] = index;
        }
        for (const int link : network.leaving(route.node)) {
            const WornRoute next{route.price + prices[link], route.wear + reach.over(link),
                                 cap.lengths.empty() ? 0 : route.length + cap.lengths[link],
                                 network.links()[link].target};
            if (next.price == std::numeric_limits<double>::infinity() || next.length > cap.most ||
                is_beaten(next) || !reach.may_go_on(next.wear))
                continue;
            heap.push(next.wear.level(), static_cast<int>(routes.size()));
            routes.push_back(next);
            steps_.push_back({link, index});
        }
    }
}

void SignalSpans::trace(int to, std::vector<int>& links) const {
    links.clear();
    for (int at = last_steps_[to]; at > 0; at = steps_[at].before)
        links.push_back(steps_[at].link);
}

} // namespace waveplace
