#pragma once

#include "network/optics.h"
#include "simulation/route_table.h"
#include "simulation/rules.h"
#include "support/bits.h"

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <numeric>
#include <span>
#include <vector>

namespace waveplace {

// The counts by which most-used assignment and least-loaded routing decide. Each is kept only
// under its rule.
class Occupancy {
public:
    // `fibres` is by link, and a set of slots has so many `words`.
    Occupancy(const Optics& optics, const std::vector<int>& fibres, bool is_elastic,
              const Rules& rules, int words);

    [[nodiscard]] bool is_kept() const { return is_kept_; }
    [[nodiscard]] bool counts_slots() const { return !use_.empty(); }

    // Calls take so many more slots of the link, or free them if that is negative.
    void count_on_link(int link, int slots) {
        if (!room_.empty())
            room_[spectrum_of_[link]] -= slots;
    }
    // These slots come into use on so many more fibres. Only if counts_slots().
    void count_on_slots(int slot, int width, int fibres);
    // The same on a fixed grid, where `change` is 1 or -1.
    void count_on_wavelength(int slot, int change) {
        if (!counts_slots())
            return;
        const int level = (use_[slot] += change) + (change < 0 ? 1 : 0);
        if (!levels_.empty())
            BitSet<0>::flip(&levels_[level * words_], slot, 1);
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
        if (!levels_.empty())
            return most_used_by_level(starts);
        if (width <= widest_summed_)
            return most_used_by_sums(starts, width);
        return most_used_by_scan(starts, width);
    }

private:
    [[nodiscard]] int most_used_by_sums(std::span<const Word> starts, int width) const;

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

    // Climbs to the lowest wavelength that is used more than the last, until there is none. Ties
    // favour low wavelengths, so those tend to be the most used and the climb is short.
    template <class Words>
    [[nodiscard]] int most_used_by_level(const Words& free) const {
        for (int best = lowest_bit(free);;) {
            const Word* const above = &levels_[(use_[best] + 1) * words_];
            std::size_t at = best / word_bits;
            while (at < free.size() && (free[at] & above[at]) == 0)
                ++at;
            if (at == free.size())
                return best;
            best = static_cast<int>(at * word_bits) + std::countr_zero(free[at] & above[at]);
        }
    }

    std::size_t words_;
    bool is_kept_;
    std::vector<int> spectrum_of_;
    std::vector<int> room_; // by spectrum: its free slots
    std::vector<int> use_;  // by slot: the fibres on which it is in use
    // On a fixed grid, for each n from 1: the wavelengths in use on at least n fibres.
    std::vector<Word> levels_;
    // On an elastic grid, by slot: the use of all the slots below it, modulo 2^16. Differences are
    // exact up to the width that is noted, and the processor handles many of them at once.
    std::vector<std::uint16_t> sums_;
    int widest_summed_ = 0;
    mutable std::vector<std::int16_t> scores_; // by start
};

} // namespace waveplace
