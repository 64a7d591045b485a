#pragma once

#include "cover/coverage.h"
#include "support/control.h"
#include "support/rng.h"

#include <cstdint>
#include <span>
#include <tuple>
#include <vector>

namespace waveplace {

// A local search for cheap sites that meet the constraints known so far. Each step adds a site
// for an unmet constraint, and drops the least useful sites until the rest are cheaper than the
// best. A constraint weighs more for each step that leaves it unmet, which leads out of dead ends.
//
// Where the coverage says which sites can pass light to each other, the search keeps them joined.
// It would otherwise need a constraint for each way to split the network in two.
class SiteSwaps {
public:
    // Costs are by node. The coverage must outlive the search.
    SiteSwaps(const Coverage& coverage, std::span<const double> costs, std::uint64_t seed);

    void learn(const CoverConstraints& constraints);
    // Keeps only the certain constraints, since the others may bar the best cover. Returns
    // whether there were any.
    bool forget_guesses();

    // These sites, with as many more as the constraints need.
    NodeMask completed(const NodeMask& sites);
    // The cheapest that it finds from there, until so many steps in a row find nothing cheaper.
    NodeMask cheapened(const NodeMask& sites, std::int64_t patience, Control& control);

private:
    struct Constraint {
        std::span<const int> nodes;
        std::int64_t weight = 1;
        int sites = 0;    // how many of its nodes are sites
        int site_sum = 0; // which is the site itself, if there is only one
        int unmet_at = -1;
    };
    // Whether it keeps the sites joined, whether it may move yet, its worth, and how long it
    // rested.
    using Merit = std::tuple<bool, bool, double, std::int64_t>;

    [[nodiscard]] Merit merit(int node, bool keeps_joined, bool heeds_cost) const;
    [[nodiscard]] int best_to_add();
    [[nodiscard]] int best_to_drop() const;
    void flip(int node);
    void count_unmet(int index, int sign);

    const Coverage& coverage_;
    std::vector<double> costs_;
    Rng rng_;
    CoverConstraints known_;
    std::vector<Constraint> constraints_;
    std::vector<int> unmet_;
    NodeMask sites_;
    std::vector<int> bought_; // the sites that are not installed
    std::int64_t step_ = 0;
    // All by node. A site's stake is the weight that only it meets, and any other node's is the
    // unmet weight that it would meet.
    std::vector<std::vector<int>> constraints_at_;
    std::vector<std::int64_t> stake_;
    std::vector<std::int64_t> rests_until_;
    std::vector<int> sites_near_;
};

} // namespace waveplace
