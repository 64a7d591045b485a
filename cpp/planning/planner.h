#pragma once

#include "planning/brief.h"
#include "support/control.h"

#include <cstdint>
#include <optional>
#include <vector>

namespace waveplace {

// What a plan is asked to do.
struct Goal {
    double target;        // 0 for the k sites that block least, with unlimited converters
    double calls;         // of a full test of a design against the target
    double ranking_calls; // of such a test at the blocking at which placements are ranked
    std::uint64_t seed;
};

// The search for the cheapest design that meets a target. It has an answer at every moment.
class Planner {
public:
    // `covers` give the routes to start from, each with the sites that its reach needs; the
    // cheapest come last.
    Planner(Scene scene, Market market, Goal goal, std::vector<Design> covers,
            const Advisers& advisers);

    // Returns false if the control stopped it.
    bool search(Control& control);

    [[nodiscard]] Shortlist shortlist() const;
    // What to offer if the shortlist is empty. Stopped at once, it may have fewer sites than k.
    [[nodiscard]] const Design& nearest() const { return nearest_; }
    // Whether any design that was tried seemed to meet the target, with any number of sites.
    [[nodiscard]] bool has_hope() const { return has_hope_ || !found_.empty(); }
    [[nodiscard]] const std::optional<Sites>& fewer_if_unlimited() const { return fewer_; }

private:
    // A design's routes, fibres and rule of conversion, and the best that was found with them.
    struct Family {
        Design first;
        Design best;
        bool is_settled; // by a full search
    };

    [[nodiscard]] Design checked(Design design) const;
    [[nodiscard]] Cost cost(const Design& design) const;
    [[nodiscard]] Shortlist ranked(Shortlist designs) const;
    [[nodiscard]] Conversion strongest_rule() const;
    [[nodiscard]] bool is_better(const Design& one, const Design& other) const;
    [[nodiscard]] bool is_unlimited_an_option(const Design& first) const;
    void take(const Shortlist& designs);
    void plan(const Brief& brief);
    Shortlist search_family(const Brief& brief, const Design& first, double effort, Cost bound);
    Shortlist search_k_sites(const Brief& brief, const Design& first, double effort);
    bool add_families(const Brief& brief, const Design& first);
    void add_fibre_families(const Brief& brief);
    void settle_families(const Brief& brief);
    bool enrol(const Family& family);
    [[nodiscard]] Cost to_beat() const;
    void look_for_hope(const Brief& brief);

    Scene scene_;
    Market market_;
    Goal goal_;
    std::vector<Design> covers_;
    Advisers advisers_;

    std::vector<Family> families_; // the best first
    std::vector<Design> tried_;    // the first design of each family
    Shortlist found_;              // by searches that have ended
    std::optional<Design> rising_; // the latest from the search in hand
    Design nearest_;
    bool has_hope_ = false;
    std::optional<Sites> fewer_;
};

} // namespace waveplace
