#pragma once

#include "network/optics.h"
#include "simulation/route_table.h"
#include "simulation/rules.h"
#include "support/bits.h"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <numeric>
#include <vector>

namespace waveplace {

// The counts by which most-used assignment and least-loaded routing decide. Each is kept only
// under its rule.
class Occupancy {
public:
    // `fibres` is by link, and a set of slots has so many `words`.
    Occupancy(const Optics& optics, const std::vector<int>& fibres, bool is_elastic,
              const Rules& rules, int words);

    [[nodiscard]] bool is_kept() const { return !room_.empty() || !use_.empty(); }

    // A call takes these slots on a fibre of the link if `Change` is 1, and frees them if it is -1.
    template <int Change>
    void count(int link, int slot, int width) {
        if (!room_.empty())
            room_[spectrum_of_[link]] -= Change * width;
        if (use_.empty())
            return;
        int* const use = &use_[slot];
        for (int at = 0; at < width; ++at)
            use[at] += Change;
        if (!levels_.empty())
            BitSet<0>::flip(&levels_[(*use + (Change < 0 ? 1 : 0)) * words_], slot, 1);
    }

    // The free slots, over all its fibres, of the route's fullest link.
    [[nodiscard]] int least_room(Path path) const {
        int least = std::numeric_limits<int>::max();
        for (const int link : path)
            least = std::min(least, room_[spectrum_of_[link]]);
        return least;
    }

    // Of these starts, the lowest whose `width` slots are in use on the most fibres, in sum.
    template <class Words>
    [[nodiscard]] int most_used(const Words& starts, int width) const {
        return levels_.empty() ? most_used_by_scan(starts, width) : most_used_by_level(starts);
    }
    // The same, and quicker if the starts are few.
    template <class Words>
    [[nodiscard]] int most_used_by_scan(const Words& starts, int width) const {
        const int* const use = use_.data();
        std::int64_t best = 0; // the sum, and below it the start counted down
        std::int64_t sum = 0;
        int next = -1;
        for_each_bit(starts, [&](int start) {
            if (width == 1)
                sum = use[start];
            else if (start == next)
                sum += use[start + width - 1] - use[start - 1];
            else
                sum = std::accumulate(use + start, use + start + width, std::int64_t{0});
            next = start + 1;
            best = std::max(best, (sum << 16) | (0xffff - start));
        });
        return 0xffff - static_cast<int>(best & 0xffff);
    }

private:
    // Bisects for the highest level that has one of the wavelengths.
    template <class Words>
    [[nodiscard]] int most_used_by_level(const Words& free) const {
        const Word* level = levels_.data();
        for (std::size_t step = levels_.size() / 2; step >= free.size(); step /= 2) {
            Word any = 0;
            for (std::size_t at = 0; at < free.size(); ++at)
                any |= free[at] & level[step + at];
            level += step & -static_cast<std::size_t>(any != 0);
        }
        std::size_t at = 0;
        while ((free[at] & level[at]) == 0)
            ++at;
        return static_cast<int>(at * word_bits) + std::countr_zero(free[at] & level[at]);
    }

    std::size_t words_;
    std::vector<int> spectrum_of_;
    std::vector<int> room_; // by spectrum: its free slots
    std::vector<int> use_;  // by slot: the fibres on which it is in use
    // On a fixed grid, for n below a power of two: the wavelengths in use on at least n fibres.
    std::vector<Word> levels_;
};

} // namespace waveplace
