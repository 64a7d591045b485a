#pragma once

#include "design/problem.h"
#include "support/min_heap.h"

#include <cstdint>
#include <span>
#include <vector>

namespace waveplace::design {

// The slots that a lightpath takes on the link that stands for a spectrum.
struct SlotUse {
    int link;
    int slots;
};

// Joins each two nodes that one segment can span, by the cheapest such segment for each tier. A
// segment costs its transceivers and the prices of its slots. Which slots are free plays no part.
class ReachGraph {
public:
    // The problem must outlive it.
    explicit ReachGraph(const Problem& problem);

    // `prices` is by the link that stands for a spectrum. A stop leaves the graph unfit for use.
    void set_prices(const std::vector<double>& prices, Control& control);
    // Works out `least` again. That is slow, and a search is nearly exact on earlier values.
    void refresh(Control& control);
    [[nodiscard]] bool is_fresh() const { return is_fresh_; }

    // These three are by the other node.
    [[nodiscard]] const double* arcs_from(int tier, int node) const { return arcs_[tier][node]; }
    // No chain of arcs costs less.
    [[nodiscard]] const float* least_from(int tier, int node) const { return from_[tier][node]; }
    [[nodiscard]] const float* least_to(int tier, int node) const { return to_[tier][node]; }

    // Adds an arc's slots to `uses`, and returns the price of its transceivers.
    double trace(int tier, int from, int to, std::vector<SlotUse>& uses) const;
    [[nodiscard]] std::int64_t work() const { return work_; }

private:
    // A route from a source that no other to its node beats both in length and in price.
    struct Span {
        int link;
        int before;
        int rival; // the next shorter one to the same node
        std::int64_t length;
        double price;
    };

    void find_spans(int source);
    void find_least(int tier, Control& control);

    const Problem& problem_;
    std::int64_t longest_reach_ = 0;
    std::int64_t plateau_ = 0; // from this length on, the same modes reach
    std::vector<double> prices_;
    std::vector<std::vector<Span>> spans_; // by source
    PairTable<int> longest_span_;
    std::vector<PairTable<double>> arcs_; // by tier, like the next two
    std::vector<PairTable<float>> from_, to_;
    bool is_fresh_ = false;
    std::int64_t work_ = 0;
};

// Finds a service's cheapest chain of arcs, with a toll at each node between two. The routes of its
// arcs may meet, and a limit on its length counts each arc as short as can be. So no lightpath is
// cheaper.
class ChainSearch {
public:
    // Both must outlive it.
    ChainSearch(const Problem& problem, const ReachGraph& graph)
        : problem_(problem), graph_(graph) {}

    // Returns the chain's cost, or `limit` if none is cheaper. `tolls` is by node.
    double find(int service, std::span<const int> stops, std::span<const double> tolls,
                double limit);
    // The nodes of the chain that was found, its ends included. Empty if there was none.
    [[nodiscard]] const std::vector<int>& chain() const { return chain_; }
    [[nodiscard]] std::int64_t work() const { return work_; }

private:
    struct Stop {
        int node;
        int last; // its latest step
        double toll;
        double ahead;
    };
    struct Step {
        int node;
        int before;
        int rival; // the one before it to the same node
        double cost;
        std::int64_t length;
    };

    [[nodiscard]] bool is_beaten(const Step& step) const;

    const Problem& problem_;
    const ReachGraph& graph_;
    std::vector<Stop> corridor_; // the stops that a chain below the limit may have
    std::vector<Step> steps_;
    MinHeap heap_;
    std::vector<int> chain_;
    std::int64_t work_ = 0;
};

} // namespace waveplace::design
