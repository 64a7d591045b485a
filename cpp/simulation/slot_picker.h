#pragma once

#include "simulation/occupancy.h"
#include "simulation/rules.h"
#include "support/bits.h"
#include "support/rng.h"

#include <limits>

namespace waveplace {

// The rules of assignment. Each picks from the set of the slots at which a segment could start.
class SlotPicker {
public:
    // `rng` serves random assignment.
    SlotPicker(Assignment assignment, Rng rng) : assignment_(assignment), rng_(rng) {}

    // The first of the `allowed` starts in the rule's order. There must be one, and they must be
    // among those that fit.
    template <class Words>
    int pick(const Words& fitting, const Words& allowed, int width, const Occupancy& occupancy) {
        switch (assignment_) {
        case Assignment::random:
            return random_bit(allowed, rng_);
        case Assignment::last_fit:
            return highest_bit(allowed);
        case Assignment::most_used:
            return occupancy.most_used(allowed, width);
        case Assignment::best_fit:
            return in_smallest_gap(fitting, allowed);
        default:
            return lowest_bit(allowed);
        }
    }

private:
    // The smaller a gap, the shorter its run of starts. Edges alternately open and close a run.
    template <class Words>
    static int in_smallest_gap(const Words& fitting, const Words& allowed) {
        int shortest = std::numeric_limits<int>::max();
        int best = -1;
        int opened = 0;
        const auto close = [&](int end) {
            if (end - opened >= shortest)
                return;
            if (const int first = &fitting == &allowed ? opened : next_bit(allowed, opened);
                first < end) {
                shortest = end - opened;
                best = first;
            }
        };
        Word is_open = 0;
        int base = 0;
        for (const Word word : fitting) {
            for (Word edges = word ^ ((word << 1) | is_open); edges != 0; edges &= edges - 1) {
                const int edge = base + std::countr_zero(edges);
                is_open ^= 1;
                if (is_open != 0)
                    opened = edge;
                else if (close(edge); shortest == 1)
                    return best;
            }
            base += word_bits;
        }
        if (is_open != 0)
            close(base);
        return best;
    }

    Assignment assignment_;
    Rng rng_;
};

} // namespace waveplace
