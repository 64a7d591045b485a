#pragma once

#include "model/candidates.h"
#include "model/model.h"
#include "support/control.h"
#include "support/probability.h"

#include <algorithm>
#include <cstddef>
#include <memory>
#include <span>
#include <vector>

namespace waveplace {

// Whether so many calls are lost that a longer segment's hazard would be rounding error.
inline bool is_hopeless(double blocking) {
    return 1 - blocking < 1e-5;
}

// A route blocks as if each run of consecutive candidates on it were an independent hazard, which
// strikes with a fixed chance p unless the run holds a converter. Take the hazards in any order
// and weigh each by the chance that it is the first to strike. Then the sum of
// weight · (1 − x(run)) over any of the runs is a lower bound. docs/proof.md derives this.
//
// The chance p is what the segment around a run blocks beyond its shorter runs:
//   1 − p = (1 − both)(1 − within) / ((1 − left)(1 − right))
// where each term is the blocking of that segment with both, neither or one of its end stretches.
// Only rounding makes it negative, except on a hump (see humps.h), where this must not be used.
inline double hazard(double both, double left, double right, double within) {
    const double clear = (1 - left) * (1 - right);
    if (is_hopeless(within) || clear <= 0)
        return 0;
    return std::clamp((either(both, within) - either(left, right)) / clear, 0.0, 1.0);
}

// In units. One such run rules a placement out, so more would only strain the solver.
inline constexpr double largest_run_weight = 100;

// For every placement z:
//   blocking(z) ≥ floor + unit · Σ over groups g of max(0, constant[g] − slope[g] · z)
struct Cuts {
    std::vector<double> constant;
    std::vector<double> slope; // by group and candidate
};

// A convex function of fractional placements x that never exceeds the blocking of a whole one.
// It is a sum over groups, each a region of the network.
class Relaxation {
public:
    virtual ~Relaxation() = default;

    [[nodiscard]] int candidates() const { return static_cast<int>(group_of_.size()); }
    [[nodiscard]] int groups() const { return groups_; }

    // Tight at x, unless the control stopped it: the groups not reached then have a cut of zeros.
    [[nodiscard]] Cuts cut(std::span<const double> x, Control& control) const;

protected:
    Relaxation(const Routes& routes, const Candidates& candidates, double unit, int groups);

    void check(std::span<const double> x) const;
    [[nodiscard]] int group_of(int candidate) const { return group_of_[candidate]; }
    // Adds to the slope, and returns the constant.
    virtual double cut_group(int group, std::span<const double> x,
                             std::span<double> slope) const = 0;

    std::size_t runs_ = 0; // that a cut may visit

private:
    int groups_;
    std::vector<int> group_of_;
};

// Each of these is null if the control stopped it.

// Orders each route's runs by x(run) afresh for every cut, which makes it exact at every whole
// placement. Its memory grows with the pairs of candidates and the candidates between each, and it
// is null too if that would pass `most_bytes`.
std::unique_ptr<Relaxation> relax_by_route(const Model& model, const Candidates& candidates,
                                           double unit, int groups, double most_bytes,
                                           Control& control);

// Orders the runs once, to suit the point `near`, so that all routes through a run can share one
// weight. It is exact only there, but its memory grows with the number of routes alone. To stay
// within `most_bytes` it leaves long runs out. Of a route with a hump, it weighs only a last part
// that has none.
std::unique_ptr<Relaxation> relax_by_run(const Model& model, const Candidates& candidates,
                                         double unit, int groups, double most_bytes,
                                         std::span<const double> near, Control& control);

} // namespace waveplace
