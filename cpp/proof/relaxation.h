#pragma once

#include "model/candidates.h"
#include "model/model.h"
#include "proof/hazards.h"
#include "support/control.h"

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

namespace waveplace {

// A convex function of fractional placements x that never exceeds blocking, and equals it at
// whole ones. docs/proof.md derives it. In brief:
//
// A route blocks as if each run of consecutive candidates on it were an independent hazard, which
// strikes with a fixed chance unless the run holds a converter. Take the hazards in any order and
// weigh each by the chance that it is the first to strike: the sum of weight * (1 - x(run)) over
// any of the runs is a lower bound, and ordering them by x(run) makes it tight at x.
class Relaxation {
public:
    // For each group g of routes and every placement z, blocking(z) >= floor + unit * sum of
    // max(0, constant[g] - slope[g] . z).
    struct Cuts {
        std::vector<double> constant;
        std::vector<double> slope; // by group and candidate
    };

    // Empty if merge_routes() is.
    static std::optional<Relaxation> build(const Model& model, const Candidates& candidates,
                                           double unit, int groups, double most_bytes,
                                           Control& control);

    [[nodiscard]] int candidates() const { return candidates_; }
    [[nodiscard]] int groups() const { return static_cast<int>(groups_.size()); }

    // Tight at x, unless the control stopped it: the groups not reached then have a cut of zeros.
    [[nodiscard]] Cuts cut(std::span<const double> x, Control& control) const;

private:
    int candidates_ = 0;
    std::size_t runs_ = 0;
    std::vector<std::vector<MergedRoutes>> groups_;
};

} // namespace waveplace
