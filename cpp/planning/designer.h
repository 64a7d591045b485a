#pragma once

#include "planning/route_menus.h"
#include "planning/search_context.h"
#include "support/rng.h"

#include <memory>
#include <optional>

namespace waveplace {

// Finds the cheapest sites and routes for elastic calls that have about a given slot load. It
// simulates nothing and ignores the plan's seed.
class Designer {
public:
    // On more pairs, a design takes seconds, and its routes ignore the price of units.
    static constexpr int most_pairs = 25'000;

    // It starts from the sites and routes of `first`, and keeps its rule and fibres. Unless it
    // `reroutes`, it keeps the routes too. `context` must outlive this.
    Designer(const SearchContext& context, const Candidate& first, bool reroutes);

    // The design in hand, on a sample of the pairs. It may be set back to an earlier one.
    [[nodiscard]] RouteMenus& sketch() { return sketch_; }
    [[nodiscard]] const RouteMenus& sketch() const { return sketch_; }
    // Seeks the cheapest design with this load, and perhaps with so many sites.
    void redesign(double load, std::optional<int> count);
    // Replaces a few sites at random, and descends from there to another local optimum.
    void shake(double load, std::optional<int> count);
    // No one measure of the load ranks all designs rightly, so the search tries several.
    void set_measure(int number);
    // Takes these sites, and the routes that suit them at about this load.
    void move_to(const Sites& sites, double load);
    // The sites of the start stay from now on.
    void keep_first_sites();
    // The design in hand, with routes for all pairs and ample units.
    Candidate candidate();

private:
    void aim_at(double load);
    void widen();

    const SearchContext& context_;
    Control& control_;
    Candidate first_;
    bool reroutes_;
    CostModel prices_;
    Sites movable_;
    std::unique_ptr<const Transport> transport_;
    RouteMenus sketch_;
    Rng rng_{0};
};

} // namespace waveplace
