#pragma once

#include "design/chain.h"
#include "design/reach_graph.h"

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

namespace waveplace::design {

// The routes that have lately served one 1+1 service. To regenerate along a given route is far
// quicker than to seek a pair, so this stands in for most such searches.
struct KnownRoutes {
    struct Route {
        std::vector<int> links;     // none for a live lightpath, which costs nothing
        std::uint32_t partners = 0; // a bit for each route that may be its backup
        std::int64_t last_used = 0;
    };

    std::vector<Route> routes;
    std::vector<bool> passes; // by node: whether one of them does or did
    std::int64_t uses = 0;

    // A working lightpath and a backup, or a backup alone. They may replace the least used.
    void add(const Problem& problem, const Circuit& circuit);
};

// Chooses the cheapest two among known routes, with their regenerators and modes.
class PairChoice {
public:
    // The problem and the graph must outlive it.
    PairChoice(const Problem& problem, const ReachGraph& graph)
        : problem_(problem), graph_(graph) {}

    // Tolls are by node, and infinity bars one. It lowers the limit to the cost of what it finds
    // below it.
    std::optional<Chain> cheapest(int service, KnownRoutes& known, std::span<const double> tolls,
                                  double& limit);
    // By node: what the cheapest would cost if that barred node were free.
    std::span<const float> costs_with_each(int service, const KnownRoutes& known,
                                           std::span<const double> tolls);
    [[nodiscard]] std::int64_t work() const { return steps_ / 24; }

private:
    // A node of the route in hand.
    struct Place {
        int node;
        int hops;
        std::int64_t length; // from the source
        double price;        // of a slot, from the source
        double toll = 0;
        double cost = infinity; // from the source, with its toll
        double ahead = 0;       // to the target, with its toll
        int before = -1;
        int mode = -1;
    };
    struct Step {
        double cost = infinity;
        int mode = -1;
    };

    [[nodiscard]] Step step(const Place& from, const Place& to);
    [[nodiscard]] bool has_margin(int mode, const Place& from, const Place& to) const;
    void add_up_wear(std::span<const int> links);
    double regenerate(std::span<const int> links, std::span<const double> tolls);
    void lower_to_costs_through(std::span<const int> links, float* costs);

    const Problem& problem_;
    const ReachGraph& graph_;
    std::span<const int> modes_;
    std::vector<Place> places_; // the ends, and those between at which it may stop
    std::vector<Wear> wears_;   // of its links from the source, by hops and mode
    std::vector<float> by_route_, by_node_;
    std::int64_t steps_ = 0;
};

} // namespace waveplace::design
