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

KNOB(trace, 0);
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
KNOB(temperature, 0.02);
KNOB(site_work, 0.2);
KNOB(most_forced, 3);
KNOB(noise, 0.1);
KNOB(shuffle_share, 0.3);
KNOB(pressure, 0.02);

} // namespace waveplace::design::tuning
