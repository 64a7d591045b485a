#pragma once

#include "design/layout.h"
#include "support/rng.h"

#include <functional>
#include <vector>

namespace waveplace::design {

// Of the lowest gaps that a segment fits, the end at which it touches others on the most links. It
// is -1 if there is none. During a cut it takes the highest slots, to share them with other cuts.
int snuggest_slot(const Problem& problem, const Layout& layout, const Segment& segment, int cut);

// What it harms to evict a service, as a factor. It is infinite for one that must stay.
using Harm = std::function<double(int service)>;

struct Eviction {
    int first_slot = -1;     // or -1 if no slots can be cleared
    std::vector<int> fibres; // by link
    std::vector<int> services;
};

// Slots for a segment from which about the least must be evicted, and whom that takes.
Eviction least_eviction(const Problem& problem, const Layout& layout, const Segment& segment,
                        int cut, const Harm& harm, Rng& rng);

} // namespace waveplace::design
