#include "planning/pool_sizer.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace waveplace {
namespace {

// The first two runs have the units that are wanted for at least these shares of the time.
constexpr double seldom_wanted = 0.08;
constexpr double often_wanted = 0.35;

// By node: the traffic that passes through it on first routes.
std::vector<double> erlangs_passing(const RouteTable& table, double erlangs) {
    const Routes& routes = *table.routes();
    std::vector<double> passing(table.nodes());
    for (std::size_t link = 0; link < table.links().size(); ++link)
        passing[table.links()[link].source] += routes.link_traffic()[link];
    for (int pair = 0; pair < table.pairs(); ++pair)
        passing[table.start(pair).source()] -= table.traffic(pair);
    for (double& each : passing)
        each = std::max(each, 0.0) * erlangs / routes.total_traffic();
    return passing;
}

} // namespace

UnitLadder ladder_for(const SearchContext& context, const Candidate& ample, double calls) {
    std::vector<Counts> levels;
    const CallStatistics& statistics = context.trials.statistics(ample, calls);
    for (const int site : ample.sites)
        levels.push_back(statistics.levels[site]);
    // The peaks that a short run saw may be exceeded, so each site has a few units more on offer.
    for (Counts& seen : levels)
        seen.resize(seen.size() + 1 + (seen.size() / 4));
    return {context.cost_model.least_units(ample.sites), levels};
}

// Common targets lie on flatter curves, where the units depend more on the margin.
double longest_sizing(const SearchContext& context) {
    return std::max(tuning::standby_test * context.calls,
                    std::min(1.5 * context.calls, tuning::standby_test * context.ranking_calls));
}

PoolSizer::PoolSizer(const SearchContext& context, Candidate ample)
    : context_(&context), ample_(std::move(ample)), ladder_(ladder_for(context, ample_, 0)),
      step_(std::max(1, ladder_.rung(seldom_wanted) - ladder_.rung(often_wanted))),
      rung_(ladder_.rung(seldom_wanted)) {}

double PoolSizer::root_at(int rung, double calls) const {
    return fourth_root(
        context_->trials.score(ample_.with_units(ladder_.units(rung)), calls).blocking);
}

// Walks from the latest answer until the aim lies between two runs.
bool PoolSizer::bracket(double aim, double calls) {
    int near = static_cast<int>(std::ceil(rung_));
    const bool is_enough = root_at(near, calls) <= aim;
    for (int step = step_;; step += step / 2 + 1) {
        const int far = std::clamp(is_enough ? near - step : near + step, 0, ladder_.top());
        if (far == near) {
            rung_ = far;
            return is_enough;
        }
        if ((root_at(far, calls) <= aim) != is_enough) {
            slope_ = (root_at(near, calls) - root_at(far, calls)) / (far - near);
            rung_ = near + ((root_at(near, calls) - aim) / slope_);
            return true;
        }
        near = far;
    }
}

double PoolSizer::usual_aim() const {
    return context_->aim(tuning::margin,
                         std::max(tuning::rival_test * context_->calls, longest_sizing(*context_)));
}

bool PoolSizer::is_marginal() const {
    return context_->trials.score(ample_, 0).blocking > usual_aim();
}

bool PoolSizer::refine(double calls) {
    context_->trials.passes(ample_, usual_aim(), calls); // so that a close call is told rightly
    const double least = context_->trials.score(ample_, 0).blocking;
    const double aim = attainable_aim(usual_aim(), least, context_->target, tuning::margin);
    if (slope_ > 0) {
        const int near = static_cast<int>(std::ceil(rung_));
        const double change = (root_at(near, calls) - fourth_root(aim)) / slope_;
        if (std::abs(change) <= step_ / 3.0) {
            rung_ = std::clamp<double>(near + change, 0, ladder_.top());
            return true;
        }
        step_ = std::max(1, step_ / 2);
    }
    return bracket(fourth_root(aim), calls);
}

Candidate PoolSizer::sized(double spare) const {
    const int rung = static_cast<int>(std::ceil(rung_));
    const std::vector<int> units = ladder_.units(rung);
    const double more = std::ceil(spare * std::accumulate(units.begin(), units.end(), 0.0));
    return ample_.with_units(ladder_.units(std::min(rung + static_cast<int>(more), ladder_.top())));
}

Shortlist PoolSizer::shortlist() const {
    Shortlist found{sized(0), sized(0.015), sized(0.035), sized(0.07), sized(0.15)};
    found.erase(std::unique(found.begin(), found.end()), found.end());
    return found;
}

Shortlist pools_in_haste(const SearchContext& context, Candidate ample, bool meets) {
    const CostModel& cost_model = context.cost_model;
    const double shortest = tuning::fewest_losses / context.target;
    const std::vector<double> passing =
        erlangs_passing(*ample.routes, context.trials.config().erlangs);
    // These pools need no simulation: they would do if every call that passes took a unit.
    const auto generous = [&] {
        std::vector<int> units = cost_model.least_units(ample.sites);
        for (std::size_t at = 0; at < units.size(); ++at) {
            const double erlangs = passing[ample.sites[at]];
            units[at] =
                std::max(units[at], static_cast<int>(erlangs + (3 * std::sqrt(erlangs))) + 1);
        }
        return ample.with_units(std::move(units));
    };
    const Candidate start = generous();
    context.report(start, meets);
    Sites others = cost_model.k < 0 ? cost_model.candidate_sites : Sites{};
    std::erase_if(others, [&](int node) {
        return std::binary_search(ample.sites.begin(), ample.sites.end(), node);
    });
    std::stable_sort(others.begin(), others.end(),
                     [&](int a, int b) { return passing[a] < passing[b]; });
    while (!context.trials.passes(ample, context.target, shortest)) {
        if (others.empty()) {
            context.report(start, false); // further sites were of no use
            return {};
        }
        // The further from the target, the more sites are added at once.
        const double excess = context.trials.score(ample, 0).blocking / context.target;
        const double more = 1 + ((fourth_root(excess) - 0.9) * (2 + cost_model.added(ample.sites)));
        for (int left = static_cast<int>(more); left > 0 && !others.empty(); --left) {
            ample = ample.at(with_site(ample.sites, others.back()));
            others.pop_back();
        }
        context.report(generous(), false);
    }
    PoolSizer pools(context, ample);
    context.report(pools.sized(0.5), true);
    for (const double calls :
         {shortest, tuning::first_trace * context.calls, tuning::quick * context.calls}) {
        if (!pools.refine(calls))
            return {};
        context.report(pools.sized(0.05), true);
    }
    return pools.shortlist();
}

} // namespace waveplace
