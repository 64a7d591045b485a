#pragma once

#include "planning/candidate.h"
#include "planning/site_moves.h"
#include "planning/unit_ladder.h"
#include "simulation/trace.h"

#include <cstdint>
#include <span>
#include <vector>

namespace waveplace {

// Traced calls as some sites see them, so that pools of any size can be tried on them.
class Replay {
public:
    // `visits` must outlive this. `least` is the smallest pool at each site.
    Replay(std::span<const Trace> traces, const Sites& sites, std::vector<int> least, int nodes,
           WorkBudget& budget);

    // The counted calls that pools of these sizes would lose.
    double lost(const std::vector<int>& units);
    [[nodiscard]] const UnitLadder& ladder() const { return ladder_; }
    // The smallest pools found that lose at most `allowed` calls, or else the largest of any use.
    std::vector<int> smallest(double allowed);

private:
    // A call arrives or ends. Its stops name sites by their index.
    struct Entry {
        std::uint32_t first;
        std::uint16_t stops; // 0 if it ends
        bool is_counted;
    };

    void add(const Trace& trace, const std::vector<int>& index_of);
    template <class Watch>
    double play(std::vector<int> free, Watch watch);
    bool improve(std::vector<int>& units, double& lost_now, double allowed);

    WorkBudget& budget_;
    std::vector<int> least_;
    std::vector<Entry> entries_;
    std::vector<Trace::Stop> stops_;
    std::vector<std::uint16_t> held_; // beside a call's stops: how many units, and at which sites
    double unsaved_ = 0;              // however large the pools
    UnitLadder ladder_{{}, {}};
};

} // namespace waveplace
