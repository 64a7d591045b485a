#pragma once

#include "design/least_costs.h"
#include "design/lightpath_search.h"

#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

namespace waveplace::design {

// The slots that a lightpath takes on the link that stands for a spectrum.
struct SlotUse {
    int link;
    int slots;
};

// A lightpath that has no slots of its own yet.
struct Chain {
    double cost = 0;        // of its transceivers
    std::vector<int> stops; // where it is regenerated
    std::vector<SlotUse> uses;
};

// Finds a service's cheapest lightpath if every slot is free, with a toll for each regenerator. It
// first joins arcs of the reach graph, which is quick. Only if their routes meet, or are too long
// together, does it search link by link.
class ChainSearch {
public:
    // All must outlive it. `least` is for all candidates. While it stems from other prices than the
    // graph's, a search is only nearly exact.
    ChainSearch(const Problem& problem, const ReachGraph& graph, const LeastCosts& least);

    // Returns what no lightpath costs less than, and at most `limit`. That is nearly always the
    // cost of the one that it found. It may stop only at `stops`, and `tolls` is by node. A search
    // that is not exact never goes link by link, so it may miss one.
    double find(int service, std::span<const int> stops, std::span<const double> tolls,
                double limit, bool is_exact);
    // The lightpath that it found below the limit.
    std::optional<Chain> take() { return std::exchange(found_, {}); }
    [[nodiscard]] std::int64_t work() const { return work_ + by_link_.work() + stops_.work(); }

private:
    struct Stop {
        int node;
        double toll;
        double ahead;
        double cost = infinity; // of the cheapest chain to it, with its toll
        int before = -1;
    };

    double join_arcs(int service, double limit);
    std::optional<Chain> traced(int service);
    double search_links(int service, double least, double limit);
    void add_segment(Chain& chain, int mode, std::span<const int> links) const;

    const Problem& problem_;
    const ReachGraph& graph_;
    const LeastCosts& least_;
    // The source, the stops that a chain below the limit may have, and the target.
    std::vector<Stop> corridor_;
    MinHeap heap_;
    std::vector<int> links_;
    std::vector<std::int64_t> passed_in_; // by node: the last trace that passed it
    std::int64_t traces_ = 0;
    LightpathSearch by_link_;
    Stops stops_;
    std::optional<Chain> found_;
    std::int64_t work_ = 0;
};

} // namespace waveplace::design
