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

// Both are empty if the control stopped them.
std::optional<Gains> price_additions(const Objective& objective, std::span<const int> placement,
                                     Control& control);
// How the gains change when `added` joins the placement. Only its own routes are priced.
std::optional<Gains> price_changes(const Objective& objective, std::span<const int> placement,
                                   int added, Control& control);

} // namespace waveplace
