#pragma once

#include "design/cut_distances.h"
#include "design/layout.h"
#include "design/reach_graph.h"
#include "design/tuning.h"
#include "support/min_heap.h"

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

namespace waveplace::design {

// The nodes at which lightpaths may be regenerated, each at a toll, and what that leaves of the
// way to a target at best. It remembers what it has worked out, so it is not for two threads.
class Stops {
public:
    struct Stop {
        int node;
        double ahead; // the least cost from there to the target, with its toll
        const std::int64_t* distances = nullptr; // to it by node, during a cut
    };

    // The problem and the graph must outlive it. New prices in the graph need new tolls here.
    Stops(const Problem& problem, const ReachGraph& graph);

    // By node. Infinity bars one. Transceivers and slots then cost what they do in the graph.
    void set_tolls(std::span<const double> tolls);
    // Until the next tolls, transceivers have these prices, by node and mode, and slots this share
    // of the graph's. Only those at the stops and the ends are read. They must stay in place.
    // With a cut, which searches must close themselves, they head for the target by the shortest
    // way round it. That is much quicker, and may miss the cheapest slots.
    void set_prices(std::span<const double> end_prices, double slot_share, int cut = intact);
    // The same, with the prices of other stops in the same graph.
    void copy_prices(const Stops& other) {
        if (other.has_own_prices_)
            set_prices(other.end_prices_, other.slot_share_);
    }
    [[nodiscard]] double end_price(int node, int mode) const {
        return end_prices_.empty() ? problem_.modes()[mode].price
                                   : end_prices_[(node * problem_.modes().size()) + mode];
    }
    // No transceiver of the mode costs less.
    [[nodiscard]] double least_price(int mode) const {
        return end_prices_.empty() ? problem_.modes()[mode].price : 0;
    }
    [[nodiscard]] double slot_share() const { return slot_share_; }
    [[nodiscard]] const std::vector<double>& tolls() const { return tolls_; }
    // The graph's, or during a cut a likelier one.
    [[nodiscard]] ReachGraph::Gap gap(int from, const Stop& to) const {
        const ReachGraph::Gap gap = graph_.gaps_from(from)[to.node];
        if (to.distances == nullptr)
            return gap;
        const std::int64_t length = to.distances[from];
        const double likely =
            tuning::greed * graph_.price_by_length() * static_cast<double>(length);
        return {length, length == unlimited ? infinity : std::max(gap.price, likely)};
    }
    // The target, and the stops from which it can be reached, the cheapest first.
    const std::vector<Stop>& towards(int target, int tier);
    [[nodiscard]] std::int64_t work() const { return work_ + cut_distances_.work(); }

private:
    [[nodiscard]] double arc(int tier, int from, const Stop& to) const;

    const Problem& problem_;
    const ReachGraph& graph_;
    std::span<const double> end_prices_;
    double slot_share_ = 1;
    bool has_own_prices_ = false;
    int cut_ = intact;
    CutDistances cut_distances_;
    std::vector<double> tolls_;
    std::vector<std::vector<Stop>> towards_; // by target and tier; empty until it is asked for
    std::vector<int> asked_;                 // for those
    std::int64_t work_ = 0;
};

// What turns a search away from its cheapest lightpath.
struct Bias {
    std::span<const double> surcharges; // by link, for a slot; infinity closes one
    Word barred_modes = 0;              // a bit for each mode, shared by every 64th
};

// Finds the cheapest lightpath of a service: its route, regenerators and modes together. It is an
// A* search over links, in which each way carries the set of all slots at which its open segment
// could start. A way loses the slots that a cheaper and shorter way to the same node has.
class LightpathSearch {
public:
    // NOLINTBEGIN(readability-redundant-member-init): GCC lets only these members be left out
    struct Query {
        int service;
        FreeSlots slots;
        double limit = infinity; // only a cheaper lightpath will do
        Bias bias = {};
        bool heeds_max_length = true;
        // A cheaper way may bar a good one and then run into its own route. Whenever that may have
        // happened the search goes again, up to so many times, which may be at most 64.
        int retries = 2;
        std::size_t most_ways = 200'000; // in each go
        // Whether ways may run into their own routes, until the cheapest of all does. That needs
        // far fewer goes to be sure, but only the last one finds a lightpath.
        bool risks_loops = false;
    };
    // NOLINTEND(readability-redundant-member-init)

    // The problem and the graph must outlive it.
    LightpathSearch(const Problem& problem, const ReachGraph& graph);

    // Its segments are not yet given slots.
    std::optional<Lightpath> find(const Query& query, Stops& stops);
    // No lightpath of the service costs less, whatever the spectrum.
    double least(int service, Stops& stops) const;
    // Whether the last search ended before it was sure. The question is NP-hard.
    [[nodiscard]] bool gave_up() const { return gave_up_; }
    // No lightpath for the last query costs less. It is infinite if none is below the limit.
    [[nodiscard]] double bound() const { return bound_; }
    [[nodiscard]] std::int64_t work() const { return work_; }

private:
    struct Way {
        int node;
        int link; // by which it came, or -1 where a segment starts
        int before;
        int mode;
        double cost;
        std::int64_t length;  // of the open segment, if its mode has a reach
        std::int64_t total;   // of the route, if that is limited
        std::uint64_t passed; // a bit for each node that it passes, shared by several nodes
        std::uint64_t watched;
        int starts = -1; // where its slots are in `starts_`, once it is settled
        int rival = -1;  // the way that was settled before it, at its node and in its mode
    };

    [[nodiscard]] double ahead(const Stops& stops, const std::vector<Stops::Stop>& towards,
                               int node, int mode, std::int64_t length, double level) const;
    int run(const Query& query);
    void offer(const Way& way, const Wear* wear, double limit);
    void start_segments(Way way, const Query& query);
    void extend(int from, int link, const Query& query);
    bool settle(int index, const Query& query);
    [[nodiscard]] bool may_end(int index) const;
    [[nodiscard]] bool is_loop(const Way& way) const;
    [[nodiscard]] Lightpath traced(int last) const;

    const Problem& problem_;
    const ReachGraph& graph_;
    Service service_{};
    const Stops* stops_ = nullptr;
    const std::vector<Stops::Stop>* towards_ = nullptr;
    std::vector<Way> ways_;
    std::vector<Wear> wears_; // of their open segments, if any mode has a signal
    std::vector<Word> starts_;
    std::vector<int> last_settled_; // by node and mode
    MinHeap heap_;
    std::vector<std::uint64_t> watch_bit_; // by node: its own bit if ways must tell it apart
    std::vector<int> watched_;
    int looped_at_ = -1; // the first other node that a way ran into
    double bound_ = 0;
    bool gave_up_ = false;
    std::int64_t work_ = 0;
};

} // namespace waveplace::design
