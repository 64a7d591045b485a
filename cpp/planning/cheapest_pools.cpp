#include "planning/cheapest_pools.h"

#include "planning/replay.h"
#include "planning/tuning.h"

#include <algorithm>
#include <utility>

namespace waveplace {

void CheapestPools::start(double allowed) {
    allowed_ = allowed;
    considered_.clear();
    cost_ = {};
    lost_ = infinity;
}

Sites CheapestPools::completed(const Sites& sites, int banned) {
    return cost_model_.k >= 0 ? moves_.resized(sites, cost_model_.k)
                              : moves_.grown(sites, allowed_, banned);
}

Candidate CheapestPools::sized(const Sites& sites, double allowed) {
    start(allowed * (1 - tuning::headroom));
    const Sites enough = completed(sites);
    start(allowed);
    consider(enough);
    return best_;
}

Candidate CheapestPools::search(const std::vector<Sites>& starts, double allowed) {
    start(allowed);
    for (const Sites& sites : starts)
        if (lost_ == infinity || !budget_.is_spent())
            consider(moves_.improved(completed(sites)));
    while (!budget_.is_spent() && (try_fewer() || try_neighbours())) {
    }
    return best_;
}

// Takes these sites if their pools are cheaper, or as cheap and lose fewer calls.
bool CheapestPools::consider(const Sites& sites) {
    const Candidate ample = like_.at(sites);
    if (!considered_.insert(sites).second || cost_model_.least_cost(config_, ample) > cost_)
        return false;
    const double least_lost = moves_.lost(sites);
    if (least_lost > allowed_ && least_lost >= lost_)
        return false;
    Replay replay(traces_, sites, cost_model_.least_units(sites), config_.table->nodes(), budget_);
    const auto cost_of = [&](std::vector<int> units) {
        return cost_model_.cost(config_, ample.with_units(std::move(units)));
    };
    if (cost_.money < infinity) {
        int affordable = 0;
        for (int step = 1 << 24; step > 0; step /= 2)
            if (affordable + step <= replay.ladder().top() &&
                cost_of(replay.ladder().units(affordable + step)) <= cost_)
                affordable += step;
        if (replay.lost(replay.ladder().units(affordable)) > tuning::near_miss * allowed_)
            return false;
    }
    const std::vector<int> units = replay.smallest(allowed_);
    const double lost = std::max(least_lost, replay.lost(units));
    const Cost cost = lost <= allowed_ ? cost_of(units) : Cost{};
    if (cost > cost_ || (cost == cost_ && lost >= lost_ * (1 - tuning::least_gain)))
        return false;
    best_ = ample.with_units(units);
    cost_ = cost;
    lost_ = lost;
    return true;
}

// Without one site, the others may have to move.
bool CheapestPools::try_fewer() {
    if (cost_model_.k >= 0)
        return false;
    const auto removals = moves_.removals(best_.sites);
    for (int at = 0; at < std::ssize(removals) && at < tuning::substitutes; ++at)
        if (consider(removals[at].sites) ||
            (!budget_.is_spent() && consider(moves_.improved(removals[at].sites))))
            return true;
    return false;
}

bool CheapestPools::try_neighbours() {
    const Sites sites = best_.sites;
    const auto any_of = [&](const std::vector<SiteMoves::Move>& moves) {
        return std::any_of(moves.begin(), moves.end(), [&](const SiteMoves::Move& move) {
            return !budget_.is_spent() && move.lost <= std::max(allowed_, lost_) &&
                   consider(move.sites);
        });
    };
    // With prices, a further site can pay for itself in units, and two can be cheaper than one.
    const bool may_grow = cost_model_.k < 0 && cost_model_.has_prices();
    const auto more = may_grow ? moves_.additions(sites) : std::vector<SiteMoves::Move>{};
    if (any_of(more) || (!more.empty() && consider(moves_.improved(more.front().sites))) ||
        any_of(moves_.swaps(sites)))
        return true;
    return may_grow && std::any_of(sites.begin(), sites.end(), [&](int site) {
               return !budget_.is_spent() && !cost_model_.is_installed(site) &&
                      consider(completed(without_site(sites, site), site));
           });
}

} // namespace waveplace
