#pragma once

#include "routing/routes.h"
#include "support/rng.h"

#include <cstdint>
#include <vector>

namespace waveplace {

// Where a route begins: a step of its destination's tree.
struct RouteStart {
    int step;
    std::uint16_t destination;
    std::uint16_t hops;
};

// Numbers the routes that carry traffic, and draws one in proportion to its traffic, in constant
// time, by Walker's alias method. Immutable, so threads may share it.
class Arrivals {
public:
    explicit Arrivals(const Routes& routes);

    [[nodiscard]] int routes() const { return static_cast<int>(starts_.size()); }
    [[nodiscard]] RouteStart start(int route) const { return starts_[route]; }

    int draw(Rng& rng) const {
        const int route = rng.below(routes());
        return route + ((alias_[route] - route) * static_cast<int>(!rng.chance(keep_[route])));
    }

private:
    std::vector<RouteStart> starts_;
    std::vector<double> keep_;
    std::vector<int> alias_;
};

} // namespace waveplace
