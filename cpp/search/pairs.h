#pragma once

#include "model/model.h"
#include "support/control.h"

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

namespace waveplace {

// What one or two more converters would do to each placement of a batch, all priced in one pass
// over the routes. With converters added at the nodes numbered u and v, the lost traffic is
// lost + change[u] + change[v] + interaction[u, v]. These are sums of differences: see `rounding`.
struct PairPrices {
    std::size_t lanes = 1; // 1 or batch_size; each price is that many numbers, one a placement
    std::vector<double> lost, change, interaction;

    // Where the lanes of an interaction begin.
    [[nodiscard]] std::size_t at(std::size_t u, std::size_t v) const {
        const std::size_t row = std::max(u, v);
        return ((row * (row + 1) / 2) + std::min(u, v)) * lanes;
    }

    // Prices additions at these nodes, numbered as listed. Returns false if the control stopped it.
    bool price(const Model& model, std::span<const Converters> batch, std::span<const int> nodes,
               Control& control);
};

} // namespace waveplace
