#pragma once

#include <cstddef>
#include <cstdint>
#include <cstdlib>

// The numbers that steer the search for a design and its bound. None bears on what is valid. Work
// is counted in steps of about a tenth of a microsecond, and prices in Problem::unit_cost.
namespace waveplace::design::tuning {

inline double knob(const char* name, double value) {
    const char* text = std::getenv(name);
    return text != nullptr ? std::atof(text) : value;
}
#define KNOB(type, name, value) inline const type name = knob("K_" #name, value)
KNOB(int, trace, 0);

// What a site and a slot cost besides their prices, so that ties go to fewer.
KNOB(double, site_trifle, 1e-3);
KNOB(double, slot_trifle, 1e-7);

// Rounds. The first one's work doubles in `growth` rounds, and then goes on rising as fast.
KNOB(std::int64_t, round_work, 3000);
KNOB(std::int64_t, service_work, 600);
KNOB(std::int64_t, most_round_work, 6'000'000);
KNOB(int, growth, 16);
KNOB(double, least_share, 0.15); // of a round's work, for a task that gains nothing
KNOB(double, gain, 0.03);        // the part of the gap that counts as one
KNOB(int, patience, 32);         // rounds without a gain, before the search ends
KNOB(int, rounds_after_proof, 2);
KNOB(int, rounds_to_fit, 4); // before a bound is begun for a design that leaves services out
KNOB(double, close_gap, 0.004);
KNOB(double, dear_sites, 0.25); // the part of the cost above which a cover is tried

// The relaxation.
KNOB(double, cost_of_leaving_out, 4); // a small service, against the dearest one alone
KNOB(double, slot_step, 1);
KNOB(double, toll_step, 0.1);
KNOB(int, idle_chains, 3); // that a demand keeps

// The bound. A step is some passes of the chain search, each after some of balancing.
KNOB(int, passes, 4);
KNOB(int, balances, 4);
KNOB(double, settled, 0.2); // the part of the gap that a branch's relaxation may leave unsolved
KNOB(int, stuck_steps, 10);
KNOB(double, likely, 0.3); // the openness of a likely site

// The search for sites. Its heat is a part of the site's price.
KNOB(double, hot, 0.15);
KNOB(double, cold, 0.01);
KNOB(double, stranded, 1.5); // sites' worth, for a service with no lightpath

// The layout's rounds.
KNOB(int, cycle, 4);
KNOB(double, layout_heat, 0.2);
KNOB(double, price_share, 0.8); // of the slots' prices, and in the last round of a cycle
KNOB(double, polish_share, 0.3);
KNOB(double, least_pressure, 0.01);
KNOB(double, most_pressure, 10);
KNOB(double, fullness_rate, 0.3);
KNOB(int, trial_rounds, 3);
KNOB(int, idle_rounds, 6);  // before it goes back to the best
KNOB(int, few_services, 24); // with n services, a round has so many fresh starts over n
KNOB(int, packing_work, 4); // against the layout's

// The layout's moves.
KNOB(double, site_work, 0.1); // the part of the work that goes to changes of sites
KNOB(double, unplaced_share, 0.3);
KNOB(double, opening_share, 0.02); // of the services that are promoted, may open a site
KNOB(double, wandering, 0.3);      // of the services that are placed in hope of carrying more
KNOB(int, picks, 30);
KNOB(double, regret, 0.05); // above its least, from which a lightpath counts as dear
KNOB(int, most_forced, 3);
KNOB(int, most_shuffled, 6);
KNOB(double, noise, 0.1);
KNOB(double, wild_noise, 10);
KNOB(double, wild_share, 0.1);
KNOB(std::size_t, most_ways, 3000); // for one lightpath
KNOB(std::size_t, hurried_ways, 500);

// The choice of slots.
KNOB(int, gap_ends, 16);
KNOB(int, eviction_slots, 4); // what an eviction harms, besides the slots that it takes
KNOB(double, grudge, 10);
KNOB(double, grudge_rate, 0.2);

} // namespace waveplace::design::tuning
