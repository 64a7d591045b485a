#include "design/layout_rounds.h"

#include "design/tuning.h"

#include <algorithm>
#include <cmath>

namespace waveplace::design {

LayoutRounds::LayoutRounds(const Problem& problem, const std::vector<int>& services,
                           std::uint64_t seed)
    : problem_(problem), seed_(seed), services_(services.size()), search_(problem, services, seed),
      least_unplaced_(search_.best_score().shortfall.unplaced), fullness_(problem.links()) {
    if (RestorationCycles::suit(problem, services))
        cycles_.emplace(problem, search_, Rng(seed, 4));
    for (const int service : services)
        least_unplaced_ -= problem.live(service).empty() ? problem.weight(service) : 0;
}

// Whether the best layout lacks what more room could give it.
bool LayoutRounds::is_short() const {
    const Shortfall& shortfall = search_.best_score().shortfall;
    return shortfall.unplaced > least_unplaced_ || shortfall.exposed > hopeless_;
}

std::vector<double> LayoutRounds::with_pressure(std::vector<double> prices) {
    pressure_ = std::clamp(pressure_ * (is_short() ? 1.6 : 0.7), tuning::least_pressure,
                           tuning::most_pressure);
    for (int link = 0; link < problem_.links(); ++link) {
        double steep = static_cast<double>(search_.layout().load(link)) / problem_.capacity(link);
        for (int squarings = 0; squarings < 4; ++squarings)
            steep *= steep;
        fullness_[link] += tuning::fullness_rate * (steep - fullness_[link]);
        prices[link] += pressure_ * problem_.unit_cost() * fullness_[link];
    }
    return prices;
}

void LayoutRounds::start(const Advice& advice, Control& control) {
    Control whole = Control::without_limit(control);
    search_.set_prices(advice.slot_prices, whole);
    whole.throw_if_stopped();
    search_.allow_sites_for_spectrum(!Packing::suits(problem_) && !cycles_);
    if (cycles_)
        search_.set_softness({tuning::soft_spares, tuning::soft_sites});
    else if (problem_.restores())
        search_.set_softness({tuning::few_soft_spares, 0});
    search_.build(cycles_ ? cycles_->first_sites(advice.sites) : advice.sites, advice.left_out,
                  control, whole);
    if (!control.stopped())
        hopeless_ = search_.hopeless_weight();
    whole.rethrow();
    if (Packing::suits(problem_) && !control.stopped())
        packing_.emplace(problem_, Rng(seed_, 2), control);
}

// A trial of other sites first has some rounds in which to fit all services without opening more.
void LayoutRounds::choose_start(const Advice& advice, Control& control) {
    const int age = round_ - last_start_;
    const bool is_behind = search_.layout().shortfall() > search_.best_score().shortfall;
    if (is_trial_ && last_gain_ >= last_start_) {
        is_trial_ = false;
        failed_trials_ = 0;
    }
    if (is_trial_ && age >= tuning::trial_rounds * (is_behind ? 1 : 2)) {
        is_trial_ = false;
        next_trial_ = round_ + (tuning::trial_rounds << std::min(failed_trials_++, 10));
        search_.adopt(std::vector(search_.best()));
    } else if (!is_trial_ && advice.are_sites_better && round_ >= next_trial_ && age >= 2) {
        is_trial_ = true;
        search_.allow_sites_for_spectrum(false);
        search_.build(advice.sites, advice.left_out, control, control);
    } else if (is_trial_ || round_ - std::max(last_gain_, last_start_) < tuning::idle_rounds) {
        search_.allow_sites_for_spectrum(!is_trial_);
        return;
    } else {
        search_.adopt(std::vector(search_.best()));
    }
    last_start_ = round_;
}

void LayoutRounds::advance(const Advice& advice, std::int64_t work, Control& control) {
    if (cycles_)
        return cycles_->advance(work, is_short(), control);
    const Score before = search_.best_score();
    if (packing_ && !advice.is_proved)
        if (const auto circuits =
                packing_->improve(search_.best(), before, tuning::packing_work * work, control))
            search_.adopt(*circuits);
    // A few services have few layouts, and fresh starts find the best sooner than small moves do.
    const int fresh_starts = static_cast<int>(tuning::fresh_starts / (services_ * services_));
    // It cools in cycles. In the last round of each, true costs count for more than prices.
    const int stage = round_ % tuning::cycle;
    double price_share = tuning::price_share;
    if (stage == tuning::cycle - 1 && !is_short())
        price_share = tuning::polish_share;
    if (advice.is_proved || (fresh_starts > 0 && stage % 2 == 1))
        price_share = 0;
    std::vector<double> prices = advice.slot_prices;
    for (double& price : prices)
        price *= price_share;
    search_.set_prices(prices, control);
    if (control.stopped())
        return;
    if (problem_.restores())
        search_.set_softness({stage % 2 == 0 ? tuning::few_soft_spares : 0, 0});
    choose_start(advice, control);
    const double heat = advice.is_proved ? 0 : tuning::layout_heat / (1 << stage);
    for (int start = 0; start < fresh_starts; ++start) {
        search_.scramble(control);
        search_.improve(work / fresh_starts, heat, control);
    }
    if (fresh_starts > 0)
        search_.adopt(std::vector(search_.best()));
    // Where spectrum is no trouble, the gap is for the sites and the bound to close.
    const double need = search_.regret() / ((tuning::telling_regret * advice.gap) +
                                            (tuning::regret * problem_.unit_cost()));
    const double share = std::clamp(need, tuning::least_share, 1.0);
    search_.improve(std::llround(share * static_cast<double>(work)), heat, control);
    if (search_.best_score().beats(before))
        last_gain_ = round_;
    ++round_;
}

} // namespace waveplace::design
