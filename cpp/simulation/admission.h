#pragma once

#include "simulation/any_fit.h"
#include "simulation/call_statistics.h"
#include "simulation/config.h"
#include "simulation/events.h"
#include "simulation/first_fit.h"
#include "simulation/pools.h"
#include "simulation/segment_assigner.h"
#include "simulation/spectrum.h"
#include "simulation/trace.h"

#include <cstdint>
#include <span>
#include <variant>
#include <vector>

namespace waveplace {

// What a call holds on one link.
struct Hold {
    int link;
    int fibre; // 0 on a fixed grid, where fibres are not told apart
    int slot;
    int width;
    bool takes_unit; // at the node where the link ends
};

// One network with its equipment, as calls get a route, slots and converter units, or are lost.
class Admission {
public:
    // `config` and `equipment` must outlive this. `rng` serves random assignment.
    Admission(const SimulationConfig& config, const Equipment& equipment, Rng rng,
              bool records_trace);
    Admission(const Admission&) = delete;
    Admission& operator=(const Admission&) = delete;

    void offer(const Batch& batch);
    // What the call that has just arrived holds, link by link; nothing if it was lost.
    [[nodiscard]] std::vector<Hold> holds(const Event& arrival) const;

    // Ends the warm-up, and counts the calls that follow.
    void start_counting();
    CallStatistics stop_counting(const Counts& offered_by_hops);
    // The pair of each lost call.
    std::vector<int>& lost_pairs() { return lost_pairs_; }
    Trace& trace() { return trace_; }

private:
    // A call that neither FirstFit nor AnyFit carried.
    struct Connection {
        int first_hop = 0; // in hops_
        std::uint16_t hops = 0;
        bool is_traced = false;
    };
    struct Hop {
        Channel channel;
        int link;
        int unit; // the node at which it holds one, or -1
    };

    template <template <int> class Loops>
    void use_loops(const std::vector<std::uint8_t>& segment_ends);
    template <int Words>
    void offer(const Batch& batch, FirstFit<Words>& first_fit);
    template <int Words>
    void offer(const Batch& batch, AnyFit<Words>& any_fit);
    void offer(const Batch& batch, std::monostate& none);
    template <class Plain>
    void admit(const Event& event, bool skips_first, Plain plain);
    template <class Attempt>
    int first_route_that(const Event& event, bool skips_first, Attempt attempt);
    void admit(const Event& event, bool first_route_failed);
    bool connect(const Event& event, Path path);
    void release(const Event& event);
    void update_occupancy(std::span<const Hop> hops, int change);
    void list_ahead();
    std::span<const Path> routes_of(const Event& event);
    void record_loss(const Event& event, int rate);
    void record_in_trace(const Event& event, const Rate& rate);
    [[nodiscard]] std::int64_t clock(const Event& event) const;

    const SimulationConfig& config_;
    const Equipment& equipment_;
    Spectrum spectrum_;
    Pools pools_;
    SegmentAssigner assigner_;
    std::variant<std::monostate, FirstFit<1>, FirstFit<2>, FirstFit<4>, FirstFit<8>, AnyFit<0>,
                 AnyFit<1>, AnyFit<2>, AnyFit<4>, AnyFit<8>>
        loops_;
    bool has_first_fit_ = false;
    bool ranks_routes_; // whether the order of trial depends on the load

    Batch batch_{};
    // The routes of the call in hand, or if routes are ranked, those of the whole batch.
    std::vector<Path> paths_;
    std::vector<std::size_t> first_paths_; // by arrival, and one past the end
    int listed_ = -1;                      // the pair whose routes paths_ holds
    std::vector<std::int64_t> ranks_;      // by route of the call in hand
    std::vector<Connection> connections_;
    std::vector<Hop> hops_;
    std::vector<std::vector<int>> spare_hops_; // by length: where such runs of hops_ begin

    bool is_counting_ = false;
    std::int64_t counted_ = 0; // the arrivals before this batch
    CallStatistics statistics_;
    std::vector<int> lost_pairs_;
    bool records_trace_;
    Trace trace_;
};

} // namespace waveplace
