#pragma once

// Unlimited converters and narrowest calls change where every call lies in the spectrum, so no
// trace can stand in for them. Traces and starts only propose sites here, and simulation decides.
// Each `effort` is a share of what a full search would take.

#include "planning/search_context.h"

namespace waveplace {

// A start with the rule and the fibres of `first`.
Candidate adopted(const SearchContext& context, const Candidate& first, const Candidate& start);

// The k sites that block least with ample units, under the rule and with the fibres of `first`.
Candidate best_sites(const SearchContext& context, const Candidate& first, int k, double effort);

// The smallest pools at a candidate's sites that meet the target, if any do.
Shortlist size_by_simulation(const SearchContext& context, const Candidate& ample, double effort);

// The cheapest candidate found with unlimited converters, like `first`, if it costs less than
// `to_beat`.
Shortlist search_by_simulation(const SearchContext& context, const Candidate& first, double effort,
                               Cost to_beat);

// Fewer of a candidate's sites that meet the target with unlimited converters, if a short test
// shows it.
std::optional<Sites> fewer_if_unlimited(const SearchContext& context, const Candidate& candidate);

} // namespace waveplace
