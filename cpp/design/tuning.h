#pragma once

#include <cstdint>
#include <cstdlib>

// The numbers that steer the search for a design and its bound. None bears on what is valid.
namespace waveplace::design::tuning {

inline double knob(const char* name, double value) {
    const char* text = std::getenv(name);
    return text != nullptr ? std::atof(text) : value;
}
#define KNOB(name, value) inline const double name = knob("K_" #name, value)

// What a site and a slot cost besides their prices, in units of cost, so that ties go to fewer.
inline constexpr double site_trifle = 1e-3;
inline constexpr double slot_trifle = 1e-7;

KNOB(likely, 0.3);
KNOB(stranded, 1.5);
KNOB(least_share, 0.2);
KNOB(round_work, 600);
KNOB(most_pressure, 1);
KNOB(least_pressure, 0);
KNOB(pressure_rate, 0.3);
KNOB(pressure_power, 16);
KNOB(polish_share, 0);
KNOB(restart, 6);
KNOB(cooling, 0.5);
KNOB(trial, 4);
KNOB(most_ways, 3000);
KNOB(closed_rounds, 3);
KNOB(hot, 0.15);
KNOB(cold, 0.01);
KNOB(site_rounds, 1);
KNOB(trace, 0);
KNOB(rounds, 1000);
KNOB(cost_of_leaving_out, 4);
KNOB(slot_step, 1);
KNOB(toll_step, 0.1);
KNOB(toll_power, 0.5);
KNOB(idle_chains, 3);
KNOB(balances, 4);
KNOB(refresh_every, 4);
KNOB(settled, 0.2);
KNOB(patience, 40);
KNOB(price_share, 0.8);
KNOB(temperature, 0.1);
KNOB(site_work, 0.2);
KNOB(most_forced, 3);
KNOB(noise, 0.1);
KNOB(shuffle_share, 0.3);
KNOB(pressure, 0.02);

} // namespace waveplace::design::tuning
