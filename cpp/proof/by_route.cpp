#include "proof/relaxation.h"

#include "proof/humps.h"
#include "proof/merged_routes.h"
#include "support/require.h"

#include <algorithm>
#include <array>
#include <cstdint>
#include <utility>

namespace waveplace {
namespace {

// With the runs in some order, and p the chance that each strikes:
//   weight(run) = traffic · p(run) · ∏ over earlier runs of (1 − p)
//   constant = Σ weight(run), and slope(candidate) = Σ weight(run) over the runs that hold it
//
// The order is by tier, which rises with x(run). Within a tier, the inner runs come first, by their
// start from the destination's side and then by length. Then come the tails, and then the heads.
// So each run follows those inside it. And all the routes of a family that pass a run's start agree
// on what strikes before it from there on, so that the run is weighed once for them all.
class FamilyCutter {
public:
    FamilyCutter(std::span<const double> x, std::span<double> slope)
        : x_(x), slope_(slope), levels_(1) {
        levels_[0].clear.fill(1);
    }

    // Adds to the slope, and returns what to add to the constant.
    double add(std::span<const MergedRoutes> family) {
        constant_ = 0;
        int depth = 0;
        for (const MergedRoutes& merged : family) {
            for (; depth >= merged.size; --depth)
                leave(depth);
            enter(merged, ++depth);
        }
        for (; depth > 0; --depth)
            leave(depth);
        return constant_;
    }

private:
    // Tier 1 has the runs with no share of x. Tier 0 has none, and stands for the start.
    static constexpr int tiers = 16;
    static constexpr std::int64_t tier_width = 1 << 26;
    static constexpr std::int64_t one = (tiers - 2) * tier_width;
    // A run within rounding of a whole converter would add nothing at x.
    static constexpr std::int64_t covered = one - 64;
    static int tier_of(std::int64_t share) {
        return static_cast<int>((share + (2 * tier_width) - 1) / tier_width);
    }
    template <class Value>
    using ByTier = std::array<Value, tiers>;

    // A path on the way from the family's last candidate. Its arrays count the runs up to a tier.
    struct Level {
        const MergedRoutes* merged = nullptr;
        ByTier<int> tails{};    // how many there are
        ByTier<int> heads{};    // the same, but with the run of all the candidates
        ByTier<double> own{};   // that none strikes of those from the second candidate
        ByTier<double> clear{}; // that no inner run strikes
        // The traffic of this path and longer ones that nothing stops but this path's inner runs.
        ByTier<double> going{};
    };

    // The tier of the run that leaves out the last `from` candidates of the path of `to`.
    [[nodiscard]] int tier(int from, int to) const { return tier_of(shares_[to] - shares_[from]); }

    void enter(const MergedRoutes& merged, int size) {
        if (std::ssize(levels_) <= size) {
            levels_.resize(size + 1);
            shares_.resize(size + 1);
            slopes_.resize(size + 1);
            weights_.resize(size + 1);
        }
        Level& here = levels_[size];
        const Level& parent = levels_[size - 1];
        here.merged = &merged;
        shares_[size] = shares_[size - 1] + static_cast<std::int64_t>(x_[merged.candidate] * one);
        slopes_[size] = 0;

        here.tails = parent.tails;
        if (size > 1 && shares_[size - 1] < covered)
            for (int each = tier(0, size - 1); each < tiers; ++each)
                ++here.tails[each];
        here.heads.fill(0);
        for (int length = 1; length <= size && shares_[size] - shares_[size - length] < covered;
             ++length)
            here.heads[tier(size - length, size)] = length;
        for (int each = 1; each < tiers; ++each)
            here.heads[each] = std::max(here.heads[each], here.heads[each - 1]);

        // The runs from the second candidate are the parent's heads.
        const int inner = std::min<int>(parent.heads.back(), std::ssize(merged.inner));
        weights_[0] = 1; // borrowed, for the chance that none of the shortest strikes
        for (int length = 1; length <= inner; ++length)
            weights_[length] = weights_[length - 1] * (1 - merged.inner[length - 1]);
        for (int each = 0; each < tiers; ++each) {
            here.own[each] = weights_[std::min(parent.heads[each], inner)];
            here.clear[each] = parent.clear[each] * here.own[each];
        }
        here.going.fill(0);
    }

    void leave(int size) {
        Level& here = levels_[size];
        Level& parent = levels_[size - 1];
        const MergedRoutes& merged = *here.merged;
        const double* lost = merged.lost.data();
        if (!merged.tails.empty())
            weigh_ends(size, [&](int heads, int tails) {
                return lost[heads] + ((merged.traffic - lost[heads]) * merged.tails[tails]);
            });
        else if (!merged.lost.empty())
            weigh_ends(size, [&](int heads, int tails) { return lost[(heads * size) + tails]; });

        const int inner = std::min<int>(parent.heads.back(), std::ssize(merged.inner));
        double clear = 1;
        for (int length = 1; length <= inner; ++length) {
            const int each = tier(size - 1 - length, size - 1);
            const double strikes = merged.inner[length - 1];
            weights_[length] = here.going[each - 1] * parent.clear[each] * clear * strikes;
            clear *= 1 - strikes;
        }
        spread(inner, size - 1, -1);
        for (int each = 0; each < tiers; ++each)
            parent.going[each] += here.going[each] * here.own[each];
        slope_[merged.candidate] += slopes_[size];
    }

    template <class Lost>
    void weigh_ends(int size, Lost lost) {
        Level& here = levels_[size];
        const auto heads = [&](int each) { return std::min(here.heads[each], size - 1); };
        for (int each = 0; each < tiers; ++each)
            here.going[each] += here.merged->traffic - lost(heads(each), here.tails[each]);

        for (int length = 1; length <= here.tails.back(); ++length) {
            const int each = tier(0, length);
            weights_[length] = here.clear[each] *
                               (lost(heads(each - 1), length) - lost(heads(each - 1), length - 1));
        }
        spread(here.tails.back(), 1, 1);

        for (int length = 1; length <= heads(tiers - 1); ++length) {
            const int each = tier(size - length, size);
            weights_[length] = here.clear[each] * (lost(length, here.tails[each]) -
                                                   lost(length - 1, here.tails[each]));
        }
        if (here.heads.back() == size)
            weights_[size] = here.clear[tier(0, size)] * here.merged->whole;
        spread(here.heads.back(), size, -1);
    }

    // Takes the weights of the runs that grow from one level in one direction.
    void spread(int longest, int from, int direction) {
        double weight = 0;
        for (int length = longest; length > 0; --length) {
            weight += weights_[length];
            slopes_[from + (direction * (length - 1))] += weight;
        }
        constant_ += weight;
    }

    std::span<const double> x_;
    std::span<double> slope_;
    double constant_ = 0;
    // By the number of candidates on the path.
    std::vector<Level> levels_;
    std::vector<std::int64_t> shares_; // x(path), where a whole converter is `one`
    std::vector<double> slopes_;       // of its first candidate
    std::vector<double> weights_;      // by a run's length
};

class RouteRelaxation final : public Relaxation {
public:
    RouteRelaxation(const Routes& routes, const Candidates& candidates, double unit, int groups)
        : Relaxation(routes, candidates, unit, groups), families_(groups) {}

    void add(int last, RouteFamily family) {
        for (const MergedRoutes& merged : family.merged)
            runs_ += 16 + (3 * merged.size);
        for (const HumpedRoute& route : family.humped)
            runs_ += route.hazards.size();
        families_[group_of(last)].push_back(std::move(family));
    }

private:
    double cut_group(int group, std::span<const double> x, std::span<double> slope) const override {
        FamilyCutter cutter(x, slope);
        double constant = 0;
        for (const RouteFamily& family : families_[group])
            constant += cutter.add(family.merged) + cut_humps(family.humped, x, slope);
        return constant;
    }

    std::vector<std::vector<RouteFamily>> families_; // by group
};

} // namespace

std::unique_ptr<Relaxation> relax_by_route(const Model& model, const Candidates& candidates,
                                           double unit, int groups, double most_bytes,
                                           Control& control) {
    require(most_bytes > 0, "most_bytes must be positive");
    auto relaxation = std::make_unique<RouteRelaxation>(model.routes(), candidates, unit, groups);
    auto families = merge_routes(model, candidates, unit, most_bytes, control);
    if (!families)
        return nullptr;
    for (int last = 0; last < candidates.size(); ++last)
        relaxation->add(last, std::move((*families)[last]));
    return relaxation;
}

} // namespace waveplace
