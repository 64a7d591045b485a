#pragma once

#include "simulation/pools.h"

#include <vector>

namespace waveplace {

// The order in which to hand out units. With N wanted at a site, one more than u saves a call with
// the chance that N > u, so units go out by that chance.
class UnitLadder {
public:
    // `levels` is by site and N: how often that many were in use when units never ran out.
    UnitLadder(std::vector<int> least, const std::vector<Counts>& levels);

    [[nodiscard]] int top() const { return static_cast<int>(takers_.size()); }
    // The rung with the units that were wanted for at least this share of the time.
    [[nodiscard]] int rung(double share) const;
    [[nodiscard]] std::vector<int> units(int rung) const;

private:
    std::vector<int> least_;
    std::vector<int> takers_;
    std::vector<double> wanted_; // by rung: for what share of the time
};

} // namespace waveplace
