#pragma once

#include "model/candidates.h"
#include "model/model.h"
#include "support/control.h"

#include <algorithm>
#include <cstddef>
#include <optional>
#include <vector>

namespace waveplace {

// The paths of one number of links. A path's run is its inner nodes.
struct PathLevel {
    std::vector<int> link; // the first
    std::vector<int> tail; // the path without its first link, in the level before
    std::vector<int> head; // the path without its last link
    // Of the routes that are this path: the share that gets through if every candidate converts.
    std::vector<double> traffic;

    [[nodiscard]] int size() const { return static_cast<int>(link.size()); }

    // Shares visit(path) among threads. Returns false if the control stopped it.
    template <class Visit>
    bool for_each(Control& control, Visit visit) const {
        constexpr int block = 8192;
        return parallel_for((size() + block - 1) / block, control, [&](std::size_t index, int) {
            const int first = static_cast<int>(index) * block;
            for (int path = first; path < std::min(first + block, size()); ++path)
                visit(path);
        });
    }
};

// Every stretch of consecutive links on any route, held once, by its number of links. Level 0 has
// the empty path. Under the built-in rules for shortest routes there are about as many paths as
// routes.
using Subpaths = std::vector<PathLevel>;

// Of each route it takes a last part that has no hump, and is short enough for there to be at most
// `most` paths in all. Single links always fit. Empty if the control stopped it.
std::optional<Subpaths> find_subpaths(const Model& model, const Candidates& candidates, double most,
                                      Control& control);

} // namespace waveplace
