#pragma once

#include "planning/search_context.h"
#include "planning/unit_ladder.h"

#include <cmath>

namespace waveplace {

// Square roots round alike everywhere, which logarithms do not.
inline double fourth_root(double x) {
    return std::sqrt(std::sqrt(x));
}

// Finds the pools at which a candidate's blocking just meets the target, from few simulations. The
// fourth root of the blocking falls almost in a line with the units, so two short runs give its
// slope and each longer run corrects the answer.
class PoolSizer {
public:
    // The candidate must have ample units. The calls that it has met show where they are wanted.
    PoolSizer(const SearchContext& context, Candidate ample);

    [[nodiscard]] const Candidate& ample() const { return ample_; }
    // Returns whether any pools seem to meet the target.
    bool refine(double calls);
    // Whether even ample pools leave less than the usual margin.
    [[nodiscard]] bool is_marginal() const;
    // The latest answer, with this share more units.
    [[nodiscard]] Candidate sized(double spare) const;
    // The latest answer, and those that stand by for it.
    [[nodiscard]] Shortlist shortlist() const;

private:
    [[nodiscard]] double usual_aim() const;
    [[nodiscard]] double root_at(int rung, double calls) const;
    bool bracket(double aim, double calls);

    const SearchContext* context_;
    Candidate ample_;
    UnitLadder ladder_;
    int step_; // the rungs over which the line is trusted
    double rung_;
    double slope_ = 0; // the fall for each rung, once it is known
};

// The calls of the last run that sizes a plan's pools.
double longest_sizing(const SearchContext& context);

// The order in which to give units to a candidate's sites, from a run of so many calls.
UnitLadder ladder_for(const SearchContext& context, const Candidate& ample, double calls);

// Pools that meet the target, found as soon as can be: on the routes and fibres of `ample`, at its
// sites and, if those cannot do, at the busiest others too. Each better answer is reported. `meets`
// says that the sites are believed to do.
Shortlist pools_in_haste(const SearchContext& context, Candidate ample, bool meets);

} // namespace waveplace
