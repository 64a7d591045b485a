#pragma once

#include "planning/designer.h"
#include "planning/pool_sizer.h"

#include <optional>
#include <set>
#include <vector>

namespace waveplace {

// Seeks sites, routes and pools for elastic calls. A Designer finds cheap sites and routes for a
// slot load. Simulation finds the load that meets the target, and chooses among the designs.
class SlotLoadSearch {
public:
    // `first` gives the rule, the fibres and the start. `context` must outlive this.
    SlotLoadSearch(const SearchContext& context, const Candidate& first, bool reroutes);

    // The first design near the target, roughly sized. It gives up far above `to_beat`.
    Shortlist quick(Cost to_beat);
    // Goes on from there, if that found a design.
    Shortlist full();

private:
    struct Design {
        RouteMenus sketch;
        PoolSizer pools;
        Cost cost{};
        bool is_marginal = false; // even ample pools leave less than the usual margin
    };

    [[nodiscard]] double load_for(double share) const;
    double step(double share, std::optional<int> count);
    const RouteMenus& resume();
    void try_starts();
    void shake();
    void vary();
    Candidate drafted();
    void judge(const Candidate& ample);
    bool size(Design& design, double calls) const;
    void insert(Design design);
    void size_best(std::size_t count, double calls);

    const SearchContext& context_;
    Candidate first_;
    Designer designer_;
    double calls_; // of each run that compares designs
    double stranded_;
    double blocking_ = 1;         // of the design in hand, with ample pools
    double gain_;                 // the rise of the load's logarithm with the fourth root of that
    std::set<int> started_;       // the numbers of sites whose starts were tried
    std::vector<Design> designs_; // that meet the target, the best first
};

} // namespace waveplace
