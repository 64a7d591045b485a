#pragma once

#include "model/objective.h"
#include "support/control.h"

#include <array>
#include <cstdint>
#include <vector>

namespace waveplace {

enum class Encoding : std::uint8_t { number, bits };
enum class Selection : std::uint8_t { tournament, roulette, ranking };
enum class Crossover : std::uint8_t { uniform, one_point, two_point };

struct GeneticSettings {
    int population;
    int generations;
    double crossover_rate;
    double mutation_rate;
    int tournament_size;
    Encoding encoding;
    Selection selection;
    Crossover crossover;
};

struct Evolution {
    Found best;
    std::vector<std::array<double, 3>> history; // best, mean and worst, from generation 0 on
};

// The paper's genetic algorithm. docs/methods.md lists the choices that the paper leaves open.
Evolution evolve(const Objective& objective, int k, const GeneticSettings& settings,
                 std::uint64_t seed, Control& control);

} // namespace waveplace
