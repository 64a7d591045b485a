#pragma once

#include "design/least_costs.h"
#include "design/pair_routes.h"
#include "design/pair_search.h"

#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

namespace waveplace::design {

// Finds a service's cheapest lightpath if every slot is free, with a toll for each regenerator. It
// first joins arcs of the reach graph, which is quick. Only if their routes meet, or are too long
// together, does it search link by link.
class ChainSearch {
public:
    // All must outlive it. `least` is for all candidates. While it stems from other prices than the
    // graph's, a search is only nearly exact.
    ChainSearch(const Problem& problem, const ReachGraph& graph, const LeastCosts& least);

    // From now on `find` may return a route with loops, which saves most searches link by link.
    void allow_loops() { allows_loops_ = true; }

    // Returns what no lightpath costs less than, and at most `limit`. That is nearly always the
    // cost of the one that it found. It may stop only at `stops`, and `tolls` is by node. A search
    // that is not exact never goes link by link, so it may miss one.
    double find(int service, std::span<const int> stops, std::span<const double> tolls,
                double limit, bool is_exact);
    // The same for a 1+1 service, whose routes it adds to those that are known.
    double find_pair(int service, std::span<const int> stops, std::span<const double> tolls,
                     double limit, int most_branches, KnownRoutes& known);
    // How far the cheapest such pair may lie above what that returned.
    [[nodiscard]] double doubt() const { return pairs_ ? pairs_->cost() - pairs_->bound() : 0; }
    // The cost of the cheapest pair on known routes, and at most `limit`. Only tolls bar a stop.
    double choose_pair(int service, std::span<const double> tolls, double limit,
                       KnownRoutes& known);
    // What it found below the limit.
    std::optional<Chain> take() { return std::exchange(found_, {}); }
    [[nodiscard]] std::int64_t work() const;

private:
    struct Stop {
        int node;
        double toll;
        double ahead;
        double cost = infinity; // of the cheapest chain to it, with its toll
        int before = -1;
    };

    void find_corridor(int service, std::span<const int> stops, std::span<const double> tolls,
                       double limit);
    void stop_in_corridor();
    double join_arcs(int service, double limit);
    std::optional<Chain> traced(int service);
    double search_links(int service, double least, double limit);

    const Problem& problem_;
    const ReachGraph& graph_;
    const LeastCosts& least_;
    // The source, the stops that a chain below the limit may have, and the target.
    std::vector<Stop> corridor_;
    MinHeap heap_;
    std::vector<int> links_;
    std::vector<std::int64_t> passed_in_; // by node: the last trace that passed it
    std::int64_t traces_ = 0;
    bool allows_loops_ = false;
    LightpathSearch by_link_;
    Stops stops_;
    std::optional<PairSearch> pairs_;
    PairChoice choice_;
    std::optional<Chain> found_;
    std::int64_t work_ = 0;
};

} // namespace waveplace::design
