#pragma once

#include "design/problem.h"

#include <cstdint>
#include <vector>

namespace waveplace::design {

// What a slot costs on each link in the eyes of the search, which steers it away from full links.
class SlotPrices {
public:
    // `by_link` may be all 0: every link costs a trifle more, so that ties go to fewer slots.
    SlotPrices(const Problem& problem, std::vector<double> by_link, Control& control);

    [[nodiscard]] const std::vector<double>& by_link() const { return by_link_; }
    // No route between the nodes has a lower sum of prices.
    [[nodiscard]] double least(int from, int to) const {
        return static_cast<double>(least_[from][to]) * quantum_;
    }

private:
    std::vector<double> by_link_;
    double quantum_ = 0;
    PairTable<std::int64_t> least_{0, 0}; // in quanta
};

} // namespace waveplace::design
