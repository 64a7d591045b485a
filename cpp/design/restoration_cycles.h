#pragma once

#include "design/layout_search.h"
#include "support/rng.h"

#include <cstdint>
#include <span>
#include <vector>

namespace waveplace::design {

// Steers the layout where many services are restored. What a site is worth then depends on the
// spares that cuts can share there, which only the layout knows. So it starts with too many sites,
// and cools in cycles under a soft cost that draws lightpaths to the busiest. Between two cycles
// it drops those that few are left at, and packs the spectrum afresh.
class RestorationCycles {
public:
    // Whether so many of the services are restored.
    static bool suit(const Problem& problem, std::span<const int> services);

    // The problem and the search must outlive it.
    RestorationCycles(const Problem& problem, LayoutSearch& search, Rng rng);

    // These sites, and more of the nodes at which the most links and routes meet.
    [[nodiscard]] std::vector<int> first_sites(std::vector<int> sites) const;
    // Runs one round. `is_short` says that the best layout lacks what it could have.
    void advance(std::int64_t work, bool is_short, Control& control);

private:
    void adjust_prices(double most_fill, Control& control);
    void start_cycle(Control& control);

    const Problem& problem_;
    LayoutSearch& search_;
    Rng rng_;
    std::vector<double> prices_; // by link
    int round_ = 0;
    int short_rounds_ = 0; // in a row
};

} // namespace waveplace::design
