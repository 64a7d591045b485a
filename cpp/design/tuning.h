#pragma once

#include <cstddef>
#include <cstdint>

// The numbers that steer the search for a design and its bound. None bears on what is valid. Work
// is counted in steps of about a tenth of a microsecond, and prices in Problem::unit_cost.
namespace waveplace::design::tuning {

// What a site and a slot cost besides their prices, so that ties go to fewer.
inline constexpr double site_trifle = 1e-3;
inline constexpr double slot_trifle = 1e-7;

// Rounds. The first one's work doubles in `growth` rounds, and then goes on rising as fast.
inline constexpr std::int64_t round_work = 3000;
inline constexpr std::int64_t service_work = 600;
inline constexpr std::int64_t most_round_work = 6'000'000;
inline constexpr int growth = 16;
inline constexpr double least_share = 0.15; // of a round's work, for a task that gains nothing
inline constexpr double gain = 0.03;        // the part of the gap that counts as one
inline constexpr double widest_gap = 0.05;  // as a part of the cost, for that purpose
inline constexpr int patience = 32;         // rounds without a gain, before the search ends
inline constexpr int rounds_after_proof = 2;
inline constexpr int rounds_to_fit =
    4; // before a bound is begun for a design that leaves services out
inline constexpr double close_gap = 0.01;
inline constexpr double dear_sites = 0.25; // the part of the cost above which a cover is tried

// The relaxation.
inline constexpr double cost_of_leaving_out = 4; // a small service, against the dearest one alone
inline constexpr double slot_step = 1;
inline constexpr double toll_step = 0.7;
inline constexpr double least_toll_scale = 1e-4; // of a site's cost, so that tolls can reach it
inline constexpr int exact_retries = 24;         // of a search link by link
inline constexpr int idle_chains = 3;            // that a demand keeps
inline constexpr int idle_owned_chains = 12;     // with a stock, which makes many more tie
inline constexpr double pool_step = 0.2;         // of a transceiver's price

// The bound. A step is some passes of the chain search, each after some of balancing.
inline constexpr int passes = 4;
inline constexpr int balances = 4;
inline constexpr double settled =
    0.2; // the part of the gap that a branch's relaxation may leave unsolved
inline constexpr int stuck_steps = 10;
inline constexpr double likely = 0.3; // the openness of a likely site

// 1+1 services, in the bound and the search for sites.
inline constexpr std::size_t known_routes = 24; // that each keeps
inline constexpr int quick_branches = 4;        // of a search for a pair
inline constexpr int most_branches = 1024;
inline constexpr int pair_layout_work = 4; // against a round's
inline constexpr double settling = 0.5;    // the work of quick passes, against an exact one's
inline constexpr double exploring = 3; // the work of seeking new routes, against that of a sweep
inline constexpr double trial_stops = 0.2; // of the candidates, for such a search

// The bound under restoration. A price moves by its step, which is divided among the scenarios, and
// by its rate times itself. A stage has one set of scenarios.
inline constexpr double spare_step = 0.006;
inline constexpr double spare_rate = 0.2;
inline constexpr double site_step = 0.06;
inline constexpr double site_rate = 2;
inline constexpr double cut_slot_step = 1.5;
inline constexpr double damping = 0.3; // the part of its move that a price makes, lest shares swing
inline constexpr int idle_options = 8; // that a demand keeps
inline constexpr int cut_balances = 8; // in a pass
inline constexpr int stage_passes = 6; // over which a stage's gain is measured
inline constexpr int most_stage_passes = 300;
inline constexpr double stage_gain = 1e-3; // of the bound, below which it ends
inline constexpr double last_stage_gain = 2e-5;
inline constexpr int first_cuts = 10;
inline constexpr double new_cuts_share = 0.05; // of the prices
inline constexpr int cuts_tried = 10;          // for each that is chosen
inline constexpr double trial_toll = 0.05;     // of a site's cost, where there is none
inline constexpr double second_harm = 0.4;     // of a service that a chosen cut hits already
inline constexpr std::int64_t most_scenario_bytes = 400'000'000;

// The search for sites. Its heat is a part of the site's price.
inline constexpr double hot = 0.1;
inline constexpr double cold = 0.01;
inline constexpr double stranded = 1.5; // sites' worth, for a service with no lightpath

// The layout's rounds.
inline constexpr int cycle = 4;
inline constexpr double layout_heat = 0.2;
inline constexpr double price_share = 0.8; // of the slots' prices, and in the last round of a cycle
inline constexpr double polish_share = 0.3;
inline constexpr double least_pressure = 0.01;
inline constexpr double most_pressure = 10;
inline constexpr double fullness_rate = 0.3;
inline constexpr double telling_regret =
    0.1; // the part of the gap from which the layout gets all its work
inline constexpr int trial_rounds = 3;
inline constexpr int idle_rounds = 6;    // before it goes back to the best
inline constexpr int few_services = 24;  // up to which the bias is often strong
inline constexpr int fresh_starts = 384; // in a round, over the square of the services
inline constexpr int packing_work = 4;   // against the layout's

// The layout's moves.
inline constexpr double site_work = 0.1; // the part of the work that goes to changes of sites
inline constexpr double unplaced_share = 0.3;
inline constexpr double opening_share = 0.02; // of the services that are promoted, may open a site
inline constexpr double wandering = 0.3; // of the services that are placed in hope of carrying more
inline constexpr double shuffling = 0.5; // of the moves, and the others promote
inline constexpr int picks = 30;
inline constexpr double regret = 0.05; // above its least, from which a lightpath counts as dear
inline constexpr int most_forced = 3;
inline constexpr int most_shuffled = 6;
inline constexpr double noise = 0.1;
inline constexpr double wild_noise = 10;
inline constexpr double shunning = 1e6; // on a link that a service should go round at any cost
inline constexpr double wild_share = 0.1;
inline constexpr std::size_t most_ways = 3000; // for one lightpath
inline constexpr std::size_t hurried_ways = 500;

// Protection.
inline constexpr int pair_branches = 3; // in a move
inline constexpr int placed_pair_retries = 8;
inline constexpr int trap_branches = 12;         // where any pair will do
inline constexpr double restoration_slots = 0.1; // their price, against that of working ones
inline constexpr double greed = 1.5;             // of the search for a restoration lightpath
inline constexpr double gambling =
    0.1; // of the working lightpaths see their modes' prices by chance
inline constexpr double spare_trifle = 0.002; // of a transceiver's price, if one is free
inline constexpr double sticking = 4;         // a working lightpath's toll, against a restoration's
inline constexpr double keeping = 0.8;        // of the services that move keep their restorations
inline constexpr double leeway = 0.02;        // for a restoration beyond its limit
inline constexpr double restoring = 0.33;     // the work on single cuts, against that on services
inline constexpr double idle_moves = 0.3; // of the restorations that cost nothing are moved anyway
inline constexpr int most_restored = 4;
inline constexpr double few_soft_spares = 0.3; // where few services are restored

// The cycles where many services are restored. Softness and heat are those of their first round.
inline constexpr double many_restored = 0.15;  // of all services
inline constexpr std::size_t extra_sites = 20; // at first, besides twice those without restoration
inline constexpr int restoration_cycle = 5;
inline constexpr int restoration_work = 8; // against that of other rounds
inline constexpr int cut_bound_work = 2;   // likewise, for the bound
inline constexpr double restoration_heat = 0.1;
inline constexpr double soft_spares = 2;
inline constexpr double soft_sites = 20;
inline constexpr double site_worth = 1;   // what a site saves for each lightpath, roughly
inline constexpr double inviting = 0.2;   // of the cycles have a guest site
inline constexpr double straying = 0.005; // above the best, from which a cycle goes back to it
inline constexpr double most_fill = 0.85;
inline constexpr double fill_step = 0.1;
inline constexpr double least_slot_price = 0.001;
inline constexpr int restored_retries = 0;

// The choice of slots.
inline constexpr int gap_ends = 16;
inline constexpr int low_gap_ends = 4;      // where restorations need the highest slots
inline constexpr double booking_harm = 0.5; // for each slot of a restoration
inline constexpr int eviction_slots = 4; // what an eviction harms, besides the slots that it takes
inline constexpr double grudge = 10;
inline constexpr double grudge_rate = 0.2;

} // namespace waveplace::design::tuning
