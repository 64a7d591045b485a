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
    // `budget` must outlive this. `least` is the smallest pool at each site.
    Replay(std::span<const Trace> traces, const Sites& sites, std::vector<int> least, int nodes,
           WorkBudget& budget);

    // The counted calls that pools of these sizes would lose.
    double lost(const std::vector<int>& units);
    [[nodiscard]] const UnitLadder& ladder() const { return ladder_; }
    // The smallest pools found that lose at most `allowed` calls, or else the largest of any use.
    std::vector<int> smallest(double allowed);

private:
    // Some of the traces. They are independent, so threads can share the parts.
    class Part {
    public:
        void add(const Trace& trace, const std::vector<int>& index_of, int sites);
        template <class Watch>
        double play(std::vector<int> free, Watch watch);
        [[nodiscard]] std::size_t work() const { return stops_.size() + (2 * entries_.size()); }

    private:
        // A call arrives or ends. Its stops name sites by their index.
        struct Entry {
            std::uint32_t first;
            std::uint16_t stops;
            // Its one site if that has a unit. For other calls, one past the last site.
            std::uint16_t usual;
            std::int16_t change; // in the free units at that site
            bool is_counted;
        };

        std::vector<Entry> entries_;
        std::vector<Trace::Stop> stops_;
        // Beside a call's stops: 0 if it holds its usual unit. Or else one more than the units that
        // it holds, and then their sites.
        std::vector<std::uint16_t> held_;
        double unsaved_ = 0;
    };

    // Calls play(part, its index) for each, and adds up what it returns.
    template <class Play>
    double for_each_part(Play play);
    bool improve(std::vector<int>& units, double& lost_now, double allowed);

    WorkBudget& budget_;
    std::vector<int> least_;
    std::vector<Part> parts_;
    double unsaved_ = 0; // however large the pools
    UnitLadder ladder_{{}, {}};
};

} // namespace waveplace
