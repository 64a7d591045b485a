#pragma once

#include "design/problem.h"

#include <cstdint>
#include <span>
#include <vector>

namespace waveplace::design {

// What stops a service. With `traffic` it could be carried alone, and with `width` only if its
// modes were narrower.
enum class Obstacle : std::uint8_t { traffic, route, reach, length, width };

struct Obstacles {
    std::vector<Obstacle> by_service;
    bool are_proved = true; // false if a search gave up, and a service may have a route after all
};

// Tries each of the `unplaced` services alone, with a site at every candidate.
Obstacles find_obstacles(const Problem& problem, std::span<const int> unplaced, Control& control);

} // namespace waveplace::design
