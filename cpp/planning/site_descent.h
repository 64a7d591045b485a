#pragma once

#include "planning/route_menus.h"

#include <optional>

namespace waveplace {

// Adds, drops and swaps sites among the `movable` nodes, for as long as the valuation falls. With
// a `count`, it ends with so many sites in all, if the movable nodes allow that.
void improve_sites(RouteMenus& menus, const Sites& movable, std::optional<int> count,
                   Control& control);

} // namespace waveplace
