#pragma once

#include "design/problem.h"

#include <cstdint>
#include <vector>

namespace waveplace::design {

// What stops a service. With `traffic` it could be carried alone, and with `width` only if its
// modes were narrower.
enum class Obstacle : std::uint8_t { traffic, route, reach, length, width };

struct Obstacles {
    std::vector<Obstacle> by_service;
    bool are_proved = true; // false if a search gave up, and a service may have a route after all

    // The services that could be carried alone.
    [[nodiscard]] std::vector<int> possible() const;
};

// Tries each service alone, with a site at every candidate. It heeds no time limit, and throws the
// exception of the control's listener.
Obstacles find_obstacles(const Problem& problem, Control& control);

} // namespace waveplace::design
