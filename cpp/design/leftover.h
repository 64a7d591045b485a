#pragma once

#include "design/chain.h"

#include <algorithm>
#include <vector>

namespace waveplace::design {

// What the live lightpaths leave to the others.
struct Leftover {
    std::vector<int> slots; // by the link that stands for a spectrum
    std::vector<int> stock; // by node and mode, or empty if nothing is owned

    explicit Leftover(const Problem& problem) {
        for (int link = 0; link < problem.links(); ++link)
            slots.push_back(problem.capacity(link));
        if (problem.has_stock())
            for (int node = 0; node < problem.nodes(); ++node)
                for (int mode = 0; mode < std::ssize(problem.modes()); ++mode)
                    stock.push_back(problem.stock(node, mode));
        for (int service = 0; service < std::ssize(problem.services()); ++service) {
            Chain live;
            for (const Lightpath& lightpath : problem.live(service))
                live.add(problem, lightpath);
            for (const SlotUse use : live.uses)
                slots[use.link] -= use.slots;
            for (const int pool : live.pools)
                if (problem.has_stock())
                    stock[pool] = std::max(stock[pool] - 1, 0);
        }
    }
};

} // namespace waveplace::design
