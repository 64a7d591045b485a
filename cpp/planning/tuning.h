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
// If no converters and converters everywhere both block this many times the target, none will do.
inline constexpr double hopeless = 5;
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
// Fewer stops than these are not worth handing to a thread.
inline constexpr std::size_t stops_a_thread = 6000;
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
// A quick design for elastic calls gets a full search if it costs at most so many times the best.
inline constexpr double design_leeway = 1.2;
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

// Pairs are first added two at a time, and one more for each so many that there are, unless
// samples are too slow for that. Refining takes a part of the price off again, so the adding goes
// on up to so many times the price to beat.
inline constexpr std::size_t growth_step = 6;
inline constexpr double overshoot = 1.5;
// The link model's search: the pairs that it may change, the guesses that it goes on from, and the
// links that each is offered. Each change adds this share to a guess's blocking, for the doubt.
inline constexpr int beam_depth = 4;
inline constexpr std::size_t beam_width = 8;
inline constexpr std::size_t links_offered = 32;
inline constexpr double doubt = 0.02;
// The sets of fibres that one round samples. A sample loses the worth of this share of its blocking
// each time that a round starts from it, so that others get a turn. Those near it lose that times
// the last figure for each pair by which they differ.
inline constexpr std::size_t fibre_batch = 4;
inline constexpr double staleness = 0.15;
inline constexpr double shared_turn = 0.85;
// The work of refining fibres, in simulated calls, and the rounds that it takes in any case. It
// ends after so many rounds without a gain, and one more for each pair.
inline constexpr double fibre_work = 4e7;
inline constexpr double fewest_rounds = 12;
inline constexpr double most_rounds = 100;
inline constexpr double patience = 12;
// The work of a forecast for each pair, and the factor that each alternate adds to it.
inline constexpr double forecast_work = 3;
inline constexpr double alternate_work = 10;
inline constexpr int forecast_rounds = 20;
// The forecasts of like fibres may be out by this factor between them.
inline constexpr double forecast_error = 1.05;
// The lost calls that judge fibres where there is no forecast, and the work of an elastic call.
inline constexpr double losses_to_judge = 500;
inline constexpr double elastic_work = 5;
// The test that first corrects the forecast.
inline constexpr double first_test = 1.0 / 8;
// Shares of the refining: before the first test, after it and again for the fibres that have won,
// and for fibres that miss the target.
inline constexpr double first_refinement = 0.5;
inline constexpr double later_refinement = 0.25;
inline constexpr double rough_refinement = 0.1;
// Fibres that block these shares of the target stand by.
inline constexpr std::array spare_fibres{0.93, 0.87, 0.8};
// Converters are tried with so many sets of fewer fibres. They are taken to cost at least this
// share of what they cost with more.
inline constexpr int fibre_rungs = 5;
inline constexpr double least_converter_cost = 0.9;

} // namespace waveplace::tuning
