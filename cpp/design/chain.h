#pragma once

#include "design/problem.h"

#include <algorithm>
#include <span>
#include <vector>

namespace waveplace::design {

// The slots that a lightpath takes on the link that stands for a spectrum.
struct SlotUse {
    int link;
    int slots;
};

// The lightpaths that a service lacks while no link is cut, with no slots of their own yet. That is
// one, or two for a 1+1 service, less those that are live.
struct Chain {
    double cost = 0;        // of its transceivers, if none is owned
    std::vector<int> stops; // where it is regenerated, each node once
    std::vector<SlotUse> uses;
    std::vector<int> pools; // node × modes + mode of each transceiver, if any is owned or shared

    // The links may be in any order.
    void add_segment(const Problem& problem, int from, int to, int mode,
                     std::span<const int> links) {
        cost += problem.modes()[mode].cost(0);
        uses.reserve(uses.size() + links.size());
        for (const int link : links)
            uses.push_back({problem.spectrum_of(link), problem.modes()[mode].slots});
        if (problem.has_stock() || problem.restores())
            for (const int node : {from, to})
                pools.push_back((node * static_cast<int>(problem.modes().size())) + mode);
    }

    void add_stop(int node) {
        if (std::find(stops.begin(), stops.end(), node) == stops.end())
            stops.push_back(node);
    }

    void add(const Problem& problem, const Lightpath& lightpath) {
        for (const Segment& segment : lightpath.segments) {
            const int from = problem.source(segment.links.front());
            add_segment(problem, from, problem.target(segment.links.back()), segment.mode,
                        segment.links);
            if (&segment != &lightpath.segments.front())
                add_stop(from);
        }
    }
};

// How many lightpaths its chain has.
inline int chain_size(const Problem& problem, int service) {
    return (problem.is_paired(service) ? 2 : 1) - static_cast<int>(problem.live(service).size());
}

} // namespace waveplace::design
