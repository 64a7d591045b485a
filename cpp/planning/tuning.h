#pragma once

// The numbers that steer the search for a plan. Amounts of calls are shares of a full test, which
// Python sizes by the target. Margins are standard errors of the simulated blocking.

#include <array>
#include <cstddef>

namespace waveplace::tuning {

// A test ends early once its estimate is this far from the blocking aimed at.
inline constexpr double significant = 2.7;
// The search aims this far below the target: it favours lucky candidates, and the check is noisy.
inline constexpr double margin = 2.7;
// Candidates with thinner margins are checked first, if they save a site or this share of the cost.
// Only money is worth trying more than one margin, and the long check that the thinnest needs.
inline constexpr double thin_margin = 1.0;
inline constexpr std::array thinner_margins{1.8, thin_margin, 0.0, -1.0};
inline constexpr double worthwhile_saving = 0.03;
// Candidates with these further margins stand by, in case the check fails.
inline constexpr std::array spare_margins{1.2, 4.0, 12.0};
// If converters everywhere leave less room than the margin, a plan may use this share of it.
inline constexpr double share_of_room = 1.0 / 3;
// The variance of the lost calls over their mean, until it has been measured.
inline constexpr double usual_dispersion_index = 4;

// The first trace, and the fewest lost calls that it should hold. Each next is twice as long.
inline constexpr double first_trace = 1.0 / 32;
inline constexpr double fewest_losses = 40;
// The shortest trace that can settle a search.
inline constexpr double shortest_trace = 1.0 / 4;
// A replay ignores that a saved call blocks later ones, so about this share of its gain is real.
inline constexpr double real_gain = 0.7;
// Far from the recorded candidate that share is unknown, so only so large a change is corrected.
inline constexpr double most_corrected = 0.3;
// A trace serves for candidates whose replayed losses are within this share of the recorded ones,
// and within so many standard errors: the error of a replay must stay below the margin.
inline constexpr double trust = 0.12;
inline constexpr double trusted_errors = 4;
// Longer traces cost too much memory and time. Simulation then sizes the pools.
inline constexpr std::size_t most_stops = 4'000'000;
// The stops that a search on a trace may visit, for each call that was simulated to record it.
inline constexpr double visits_a_call = 25;
inline constexpr double fewest_visits = 1e7;
// Pools swell as their sites near the limit of what they can save. A candidate that only stands by
// takes another site rather than come within this share of that limit.
inline constexpr double headroom = 0.03;
// A candidate that costs the same must lose this share fewer calls to be worth the move.
inline constexpr double least_gain = 0.005;
// How many nodes are tried in place of each site, and as a further site.
inline constexpr int substitutes = 4;
// Other sites are sized with care if their first guess at pools loses at most this much more.
inline constexpr double near_miss = 1.04;

// The effort of a search that only compares rules of conversion, routes or fibres.
inline constexpr double quick = 1.0 / 8;
// The test of one of many rival candidates, and of one that only stands by or serves as advice.
inline constexpr double rival_test = 1.0 / 2;
inline constexpr double standby_test = 1.0 / 4;
// The share of such a test, or of a race, that only has to show where units are wanted.
inline constexpr double pilot_run = 1.0 / 8;
// A search is given up if its candidate costs this many times the best, or has two sites more.
inline constexpr double far_dearer = 1.5;
// One race between placements, its entrants, and the most races that improve one placement.
inline constexpr double race = 0.5;
inline constexpr int entrants = 12;
inline constexpr int most_races = 5;
// Placements that block less than the first figure are raced at the load that gives the second.
inline constexpr double too_rare_to_rank = 4e-4;
inline constexpr double ranking_blocking = 1.5e-3;
// Swaps are tried on a placement that blocks at most this many times the target.
inline constexpr double worth_swapping = 1.5;
// Simulation sizes pools to within this share of their units.
inline constexpr double units_tolerance = 0.015;

// The lost calls that tell one further fibre from another, and the fibres that are compared.
inline constexpr double losses_to_choose = 1000;
inline constexpr int fibres_compared = 3;
// A fibre gets no credit for taking the blocking below this share of the target.
inline constexpr double enough_relief = 0.9;
// Pruning takes a part of the price off again, so fibres are added up to so many times the price to
// beat: at first, and when one pair is replaced.
inline constexpr double first_overshoot = 1.5;
inline constexpr double later_overshoot = 1.1;
// The calls for replacing pairs, and for trying converters with a pair more or fewer.
inline constexpr double replacing_effort = 2;
inline constexpr double fibre_families_effort = 4;

} // namespace waveplace::tuning
