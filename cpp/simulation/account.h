#pragma once

#include "simulation/pools.h"

#include <cstdint>
#include <vector>

namespace waveplace {

// Why a route could not carry a call, from the hardest to cure to the easiest.
enum class Loss : std::uint8_t { reach, full_link, no_common_wavelength, no_free_unit };

// What became of the calls under one placement. All are whole numbers, so the order in which
// replications are added cannot matter.
struct Account {
    Counts choices;             // by alternate: the calls that it carried
    Counts losses;              // by Loss
    Counts full_links;          // by link: the calls lost because it was full
    std::vector<Counts> levels; // as from Pools::levels()

    // What one change of the placement would have done to each call, all else being as it was.
    Counts saved_by;              // by node: the lost calls that a converter there would carry
    Counts needed;                // by node: the calls that would be lost without its converter
    std::vector<Counts> stand_in; // by node and node: those that the second would carry instead

    void add(const Account& other);
};

// Adds one to an entry, and lengthens the counts to hold it.
inline void count_one(Counts& counts, std::size_t index) {
    if (index >= counts.size())
        counts.resize(index + 1);
    ++counts[index];
}

} // namespace waveplace
