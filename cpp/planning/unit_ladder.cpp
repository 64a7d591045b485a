#include "planning/unit_ladder.h"

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <utility>

namespace waveplace {

UnitLadder::UnitLadder(std::vector<int> least, const std::vector<Counts>& levels)
    : least_(std::move(least)) {
    std::vector<std::pair<std::int64_t, int>> wanted; // minus how often, and by which site
    for (int site = 0; site < std::ssize(levels); ++site) {
        std::int64_t at_least = 0;
        for (auto level = std::ssize(levels[site]) - 1; level > least_[site]; --level)
            wanted.emplace_back(-(at_least += levels[site][level]), site);
    }
    std::sort(wanted.begin(), wanted.end());
    double time = 1;
    for (const Counts& seen : levels)
        time = std::max(time, std::accumulate(seen.begin(), seen.end(), 0.0));
    for (const auto& [count, site] : wanted) {
        takers_.push_back(site);
        wanted_.push_back(static_cast<double>(-count) / time);
    }
}

int UnitLadder::rung(double share) const {
    return static_cast<int>(
        std::count_if(wanted_.begin(), wanted_.end(), [&](double x) { return x >= share; }));
}

std::vector<int> UnitLadder::units(int rung) const {
    std::vector<int> units = least_;
    for (int step = 0; step < rung; ++step)
        ++units[takers_[step]];
    return units;
}

} // namespace waveplace
