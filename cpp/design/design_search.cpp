#include "design/design_search.h"

#include "design/tuning.h"

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <ctime>

namespace waveplace::design {

DesignSearch::DesignSearch(const Problem& problem, std::uint64_t seed, Control& control)
    : problem_(problem), layouts_(problem, seed, control), pressure_(problem.links()) {
    control.throw_if_stopped();
    layouts_.build({}, control);
    std::vector<int> unplaced, possible;
    for (int service = 0; service < std::ssize(best()); ++service)
        if (best()[service].empty())
            unplaced.push_back(service);
    obstacles_ = find_obstacles(problem, unplaced, control);
    control.throw_if_stopped();
    for (int service = 0; service < std::ssize(best()); ++service)
        if (obstacle(service) == Obstacle::traffic)
            possible.push_back(service);
    layouts_.set_services(possible);
    bound_.emplace(problem, possible);
    if (Packing::suits(problem))
        packing_.emplace(problem, Rng(seed, 1), control);
    noted_score_ = score();
}

std::vector<int> DesignSearch::carried() const {
    std::vector<int> services = bound_->services();
    std::erase_if(services, [&](int service) { return best()[service].empty(); });
    return services;
}

bool DesignSearch::carries_all() const {
    return carried().size() == bound_->services().size();
}

double DesignSearch::lower_bound() const {
    const std::vector<int> services = carried();
    const Bound& bound = carries_all() || !partial_ ? *bound_ : *partial_;
    const bool applies = std::includes(services.begin(), services.end(), bound.services().begin(),
                                       bound.services().end());
    const double value = applies ? bound.value() : 0;
    return value >= score().cost * (1 - 1e-9) ? score().cost : value;
}

bool DesignSearch::is_proved() const {
    return obstacles_.are_proved && carries_all() && lower_bound() == score().cost;
}

void DesignSearch::steer(Control& control) {
    std::vector<double> prices = bound_->slot_prices();
    const Layout& layout = layouts_.layout();
    const bool is_short = !carries_all();
    const double share = round_ % 4 == 3 && !is_short ? 0 : tuning::price_share;
    for (int link = 0; link < problem_.links(); ++link) {
        const double fill = static_cast<double>(layout.load(link)) / problem_.capacity(link);
        pressure_[link] =
            is_short
                ? pressure_[link] + (tuning::pressure * problem_.unit_cost() * std::pow(fill, 16))
                : pressure_[link] / 2;
        prices[link] = share * (prices[link] + pressure_[link]);
    }
    layouts_.set_prices(prices, control);
    const Bound::Proposal proposal = bound_->take_proposal();
    if (control.stopped() || proposal.cost == infinity || proposal.sites == tried_sites_)
        return;
    if (round_ == 1 || layouts_.appraise(proposal.sites) < layouts_.appraise(layouts_.sites())) {
        tried_sites_ = proposal.sites;
        layouts_.build(proposal.sites, control);
        if (tuning::trace > 0)
            std::printf("  built on %zu sites, %.0f: %.0f\n", proposal.sites.size(), proposal.cost,
                        layout.score().cost);
    }
}

// Returns whether the packing has more to try.
bool DesignSearch::pack(std::int64_t work, Control& control) {
    if (!packing_ || is_proved())
        return false;
    if (const auto circuits = packing_->improve(best(), score(), work, control))
        layouts_.adopt(*circuits);
    return !packing_->is_resting();
}

bool DesignSearch::advance(Control& control) {
    const auto size = std::ssize(problem_.services());
    const std::int64_t work =
        std::min<std::int64_t>(1000 * size + 5000, 3'000'000) * (1 + round_ / 16);
    const bool is_packing = pack(2 * work, control);
    const double known = carries_all() ? score().cost : infinity;
    if (carries_all())
        partial_.reset();
    else if (round_ >= 8 && (!partial_ || partial_->services() != carried()))
        partial_.emplace(problem_, carried());
    const double cost = score().cost;
    if (round_ == 0) {
        bound_->advance(work, known, control);
    } else {
        parallel_for(2, control, [&](std::size_t task, int) {
            if (task == 1) {
                steer(control);
                if (!control.stopped())
                    layouts_.improve(work, control);
            }
        });
        if (partial_)
            partial_->advance(work, cost, control);
        if (!partial_ || !bound_->has_branched())
            bound_->advance(work, known, control);
    }
    ++round_;
    if (tuning::trace > 0)
        std::printf("%.2f round %d best %.0f (unplaced %zu sites %d) now %.0f bound %.1f %s\n",
                    std::clock() / 1e6, round_, score().cost,
                    bound_->services().size() - carried().size(), score().sites,
                    layouts_.layout().score().cost, lower_bound(),
                    bound_->is_final()       ? "final"
                    : bound_->has_branched() ? "branching"
                                             : "");
    if (score().unplaced < noted_score_.unplaced || score().cost < noted_score_.cost ||
        lower_bound() > noted_bound_ + 0.05 * (score().cost - noted_bound_)) {
        last_gain_ = round_;
        noted_score_ = score();
        noted_bound_ = lower_bound();
    }
    const int patience = is_proved() ? 2 : 24;
    return !control.stopped() && (is_packing || round_ < last_gain_ + patience);
}

} // namespace waveplace::design
