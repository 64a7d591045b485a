#pragma once

#include "model/objective.h"
#include "support/control.h"

#include <optional>
#include <span>
#include <vector>

namespace waveplace {

// By candidate: the fall in blocking if it were added to a placement. These are sums of
// differences: see `rounding`.
using Gains = std::vector<double>;

// Empty if the control stopped it.
std::optional<Gains> price_additions(const Objective& objective, std::span<const int> placement,
                                     Control& control);

// Prices how gains change as a placement grows. It indexes the routes by node, at 8 bytes a step,
// so that only those through the new converter are read.
class GainUpdater {
public:
    explicit GainUpdater(const Objective& objective);

    // Turns the gains without the placement's last candidate into those with it. It leaves them as
    // they are if the control stops it.
    void update(std::span<const int> placement, Gains& gains, Control& control);

    // One tree in preorder: each step's place in the tree itself, and the node where it stands.
    struct Index {
        std::vector<int> step, node;
    };

private:
    const Objective& objective_;
    std::vector<Index> indexes_; // by tree; each is made when first needed
};

} // namespace waveplace
