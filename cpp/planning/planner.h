#pragma once

#include "forecast/calls.h"
#include "planning/fibres.h"
#include "planning/search_context.h"
#include "support/control.h"

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

namespace waveplace {

// What a plan is asked to do.
struct Goal {
    double target;        // 0 for the k sites that block least, with unlimited converters
    double calls;         // of a full test of a candidate against the target
    double ranking_calls; // of such a test at the blocking at which placements are ranked
    std::uint64_t seed;
    forecast::FittedConstants fitted; // of the forecast, which steers the search for fibres
};

// The search for the cheapest candidate that meets a target. It has an answer at every moment.
class Planner {
public:
    // `covers` give the routes to start from, each with the sites that its reach needs; the
    // cheapest come last.
    Planner(SimulationConfig config, CostModel cost_model, Goal goal, std::vector<Candidate> covers,
            Starts starts, std::shared_ptr<Router> router);

    // The control says afterwards whether it was cut short.
    void search(Control& control);
    // Sizes pools for the best so far, if the search had no time to or ended with unlimited
    // converters.
    void size_pools(Control& control);

    [[nodiscard]] Shortlist shortlist() const;
    [[nodiscard]] bool is_better(const Candidate& one, const Candidate& other) const;
    // What to offer if the shortlist is empty. Stopped at once, it may have fewer sites than k.
    [[nodiscard]] const Candidate& nearest() const { return nearest_; }
    // Whether any candidate that was tried seemed to meet the target, with any number of sites.
    [[nodiscard]] bool may_be_feasible() const { return may_be_feasible_ || !found_.empty(); }
    [[nodiscard]] const std::optional<Sites>& fewer_if_unlimited() const { return fewer_; }

private:
    // A candidate's routes, fibres and rule of conversion, and the best that was found with them.
    struct Family {
        Candidate first;
        Candidate best;
        bool is_settled;                   // by a full search
        std::function<Shortlist()> settle; // makes that search
        bool is_design = false;            // which a full search improves by much
    };

    [[nodiscard]] Candidate checked(Candidate candidate) const;
    [[nodiscard]] std::vector<Candidate> checked_starts(int k) const;
    [[nodiscard]] Cost cost(const Candidate& candidate) const;
    [[nodiscard]] Shortlist ranked(Shortlist candidates) const;
    [[nodiscard]] Conversion strongest_rule() const;
    [[nodiscard]] bool is_unlimited_an_option(const Candidate& first) const;
    void take(const Shortlist& candidates);
    void run(Control& control, const std::function<void(const SearchContext&)>& work);
    void plan(const SearchContext& context);
    Shortlist search_family(const SearchContext& context, const Candidate& first, double effort,
                            Cost bound);
    Shortlist search_k_sites(const SearchContext& context, const Candidate& first, double effort);
    void add_design(const SearchContext& context, const Candidate& first, bool reroutes);
    void add_families(const SearchContext& context, const Candidate& first,
                      bool tries_unlimited = true);
    std::optional<double> add_families_with(const SearchContext& context, const Fibres& fibres);
    void add_cheapest_fibres(const SearchContext& context, FibreSearch& search);
    void add_fibre_families(const SearchContext& context, FibreSearch& alone);
    void settle_families(const SearchContext& context);
    void insert_family(const Family& family);
    [[nodiscard]] Cost to_beat() const;
    [[nodiscard]] bool is_hopeless(const SearchContext& context) const;
    void probe_feasibility(const SearchContext& context);

    SimulationConfig config_;
    CostModel cost_model_;
    Goal goal_;
    std::vector<Candidate> covers_;
    Starts starts_;
    std::shared_ptr<Router> router_;

    std::vector<Family> families_;    // the best first
    std::vector<Candidate> tried_;    // the first candidate of each family
    std::vector<Fibres> designed_;    // the fibres for which elastic designs were sought
    Shortlist found_;                 // by searches that have ended
    std::optional<Candidate> rising_; // the latest from the search in hand
    Candidate nearest_;
    bool was_stopped_ = false;
    bool may_be_feasible_ = false;
    std::optional<Sites> fewer_;
};

} // namespace waveplace
