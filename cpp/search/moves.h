#pragma once

#include "model/objective.h"
#include "support/control.h"

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

namespace waveplace {

// What each small change to a placement would do to its blocking, all priced in one pass over
// the routes. The prices are sums of differences: see `rounding`.
struct Moves {
    std::vector<double> gain; // by candidate: the fall in blocking if it is added
    std::vector<double> loss; // by slot of the placement: the rise if that converter goes
    // By slot and candidate: the extra gain once that converter has gone.
    std::vector<double> overlap;

    // The change in blocking if the converter in `slot` moved to `candidate`. It leaves out only
    // that more blocking elsewhere on a route lessens the gain, so it never overstates the result.
    [[nodiscard]] double swap(std::size_t slot, int candidate) const {
        return loss[slot] - gain[candidate] - overlap[(slot * gain.size()) + candidate];
    }
};

// Roughly the nanoseconds that one pass takes.
double pricing_cost(const Objective& objective);

// Empty if the control stopped it.
std::optional<Moves> price_swaps(const Objective& objective, std::span<const int> placement,
                                 Control& control);

} // namespace waveplace
