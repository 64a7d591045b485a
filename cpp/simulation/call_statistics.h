#pragma once

#include "simulation/pools.h"

#include <cstdint>
#include <vector>

namespace waveplace {

// Why a route could not carry a call, from the hardest to cure to the easiest.
enum class Loss : std::uint8_t {
    reach,
    full_link,
    fragmented_link,
    no_common_wavelength,
    no_free_unit
};
inline constexpr int loss_causes = static_cast<int>(Loss::no_free_unit) + 1;

// What became of the calls under one placement. All are whole numbers, so the order in which
// replications are added cannot matter. A list may end early if the rest are 0.
struct CallStatistics {
    Counts choices;             // by alternate: the calls that it carried
    Counts losses;              // by Loss
    Counts full_links;          // by link: the calls lost because it was full
    Counts tightest_links;      // by link: the lost calls on whose route it had least room
    std::vector<Counts> levels; // as from Pools::levels()
    Counts offered_by_rate;     // these three are for elastic calls
    Counts lost_by_rate;
    Counts modulations;           // the segments that used each
    Counts lost_by_hops;          // of the pair's first route
    std::int64_t slots_taken = 0; // by the carried calls, over all their links

    void add(const CallStatistics& other);
};

// Adds one to an entry, and lengthens the counts to hold it.
inline void count_one(Counts& counts, std::size_t index) {
    if (index >= counts.size())
        counts.resize(index + 1);
    ++counts[index];
}

} // namespace waveplace
