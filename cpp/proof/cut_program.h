#pragma once

#include "proof/dual_simplex.h"
#include "proof/relaxation.h"
#include "support/control.h"

#include <cstddef>
#include <span>
#include <utility>
#include <vector>

namespace waveplace {

// A linear program's answer. For every placement z: its objective ≥ constant − prices · z.
struct Priced {
    std::vector<double> x;
    double constant = 0;
    std::vector<double> prices;
};

// Minimises Σ e − credits · x over the candidates' shares x, with Σ x ≤ k, where each group's
// estimate e is at least 0 and at least constant − slope · x for each of its cuts.
//
// Few cuts and few candidates matter at any one time. Only those are in the tableau, and the others
// enter when the solution calls for them.
class CutProgram {
public:
    // Cuts have slopes only for the `sloped` candidates, in that order.
    CutProgram(int k, int groups, std::vector<int> sloped, std::vector<double> credits);

    // Returns how many of them the last solution violates.
    int add(const Cuts& cuts);
    // Until the next call, each of these sets of sloped candidates must hold a whole converter,
    // and the prices hold only for such placements.
    void require_one_in_each(const std::vector<std::vector<int>>& regions);
    // The objective at x, if these were the only cuts.
    [[nodiscard]] double value(const Cuts& cuts, std::span<const double> x) const;
    // A bound of `enough` will do, and sets the precision. The prices hold even if the control
    // stops it.
    Priced solve(std::span<const double> low, std::span<const double> high, double enough,
                 Control& control);

private:
    struct Cut {
        int group = -1; // none for the limit, or for a region
        double constant = 0;
        std::vector<double> slope;
        int last_used = 0; // the solve in which it was made, or last had a multiplier
        bool is_entered = false;
    };

    void check(const Cuts& cuts) const;
    [[nodiscard]] double violation(const Cut& cut) const;
    [[nodiscard]] std::size_t free_slot();
    void enter(int row);
    bool enter_violated_cuts(double least_total);
    void retire_idle_cuts();
    bool enter_columns(std::span<const double> low, std::span<const double> high, double worth);
    void retire_columns();
    void rebuild(std::vector<int> columns, bool is_warm);
    bool solve_for_columns(std::span<const double> low, std::span<const double> high, double enough,
                           Control& control);
    void read_solution();
    void read_prices();

    int k_, groups_;
    std::vector<int> sloped_;
    std::vector<int> slope_of_; // by candidate: its place among those, or -1
    std::vector<double> credits_;
    std::vector<Cut> cuts_;    // by row. Row 0 is the limit on Σ x, which is always in the tableau.
    std::vector<int> regions_; // the rows of those required
    std::size_t next_slot_ = 0;
    int solves_ = 0;
    std::vector<int> columns_; // the candidates in the tableau, which come after the estimates
    DualSimplex simplex_;
    // Of the last solution.
    Priced last_;
    std::vector<double> estimates_;
    std::vector<std::pair<int, double>> support_; // each share, with its place among the sloped
    double worth_ = 0;                            // the multiplier of the limit
};

} // namespace waveplace
