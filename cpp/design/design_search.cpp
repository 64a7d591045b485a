#include "design/design_search.h"

#include "design/tuning.h"

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <ctime>

namespace waveplace::design {

void DesignSearch::Share::follow(bool has_gained) {
    share = has_gained ? std::min(2 * share, 1.0) : std::max(0.7 * share, tuning::least_share);
}

DesignSearch::DesignSearch(const Problem& problem, std::uint64_t seed, Control& control)
    : problem_(problem), obstacles_(find_obstacles(problem, control)),
      possible_(obstacles_.possible()), layouts_(problem, possible_, seed),
      sites_(problem, possible_, seed), bound_(problem, possible_), pressure_(problem.links()) {
    // Prices and sites make the first design much better, and on a full network quicker too.
    bound_.advance(round_work(), infinity, control);
    if (!control.stopped())
        work_on_sites(bound_.slot_prices(), {{}}, control);
    Control whole = Control::without_limit(control);
    layouts_.set_prices(bound_.slot_prices(), whole);
    whole.throw_if_stopped();
    layouts_.build(sites_.best(), bound_.left_out(), control, whole);
    tried_sites_[sites_.best()] = 2;
    if (Packing::suits(problem) && !control.stopped())
        packing_.emplace(problem, Rng(seed, 2), control);
    control.rethrow();
    whole.rethrow();
    noted_score_ = score();
}

std::vector<int> DesignSearch::carried() const {
    std::vector<int> services = possible_;
    std::erase_if(services, [&](int service) { return best()[service].empty(); });
    return services;
}

bool DesignSearch::carries_all() const {
    return carried().size() == possible_.size();
}

double DesignSearch::lower_bound() const {
    const std::vector<int> services = carried();
    double value =
        std::max(bound_.value_for(services), partial_ ? partial_->value_for(services) : 0);
    return value >= score().cost * (1 - 1e-9) ? score().cost : value;
}

bool DesignSearch::is_proved() const {
    return obstacles_.are_proved && carries_all() && lower_bound() == score().cost;
}

std::int64_t DesignSearch::round_work() const {
    const auto size = static_cast<double>(possible_.size());
    return std::llround(std::min((tuning::round_work * size) + 2000, 4e6) * (1 + (round_ / 16.0)));
}

std::vector<double> DesignSearch::next_prices() {
    std::vector<double> prices = bound_.slot_prices();
    const Layout& layout = layouts_.layout();
    const bool is_short = !carries_all();
    pressure_level_ =
        is_short ? std::min(1.5 * pressure_level_ + tuning::pressure, tuning::most_pressure)
                 : std::max(pressure_level_ * 0.7, tuning::least_pressure);
    for (int link = 0; link < problem_.links(); ++link) {
        const double fill = static_cast<double>(layout.load(link)) / problem_.capacity(link);
        pressure_[link] +=
            tuning::pressure_rate * (std::pow(fill, tuning::pressure_power) - pressure_[link]);
        prices[link] += pressure_level_ * problem_.unit_cost() * pressure_[link];
    }
    return prices;
}

void DesignSearch::work_on_layout(const std::vector<double>& slot_prices,
                                  const std::vector<int>* sites, Control& control) {
    const Score before = score();
    if (packing_ && !is_proved_)
        if (const auto circuits = packing_->improve(best(), score(), 4 * round_work(), control))
            layouts_.adopt(*circuits);
    std::vector<double> prices = slot_prices;
    const bool is_polishing = round_ % 4 == 3 && carries_all();
    for (double& price : prices)
        price *= is_polishing ? tuning::polish_share : tuning::price_share;
    layouts_.set_prices(prices, control);
    if (control.stopped())
        return;
    layouts_.allow_sites_for_spectrum(sites == nullptr &&
                                      round_ >= last_start_ + tuning::closed_rounds);
    const int idle = round_ - std::max(last_layout_gain_, last_start_);
    if (sites != nullptr) {
        layouts_.build(*sites, left_out_, control, control);
        last_start_ = round_;
        if (tuning::trace > 0)
            std::printf("  built: %.0f\n", layouts_.layout().score().cost);
    } else if (idle >= tuning::restart) {
        if (++failed_starts_ % 2 == 0 && possible_.size() < 50)
            layouts_.scramble(control);
        else
            layouts_.adopt(std::vector(best()));
        last_start_ = round_;
    }
    const double heat = tuning::temperature * std::pow(tuning::cooling, round_ % 4);
    layouts_.improve(std::llround(round_work() * layout_share_.share), is_proved_ ? 0 : heat,
                     control);
    if (score().beats(before))
        last_layout_gain_ = round_;
}

void DesignSearch::work_on_sites(const std::vector<double>& prices,
                                 const std::vector<std::vector<int>>& starts, Control& control) {
    sites_.set_prices(prices, control);
    for (const auto& sites : starts)
        if (!control.stopped())
            own_sites_cost_ = sites_.start_from(sites, control);
    const double before = sites_.best_cost();
    if (!control.stopped())
        sites_.start_from(std::vector(sites_.best()), control);
    sites_.anneal(round_work(), control);
    site_share_.follow(sites_.best_cost() < before);
    if (tuning::trace > 0)
        std::printf("  sites own %.0f best %.0f (%zu)\n", own_sites_cost_, sites_.best_cost(),
                    sites_.best().size());
}

void DesignSearch::work_on_bound(const std::vector<int>& carried, double cost, Control& control) {
    const std::int64_t work = std::llround(round_work() * bound_share_.share);
    const bool is_whole = carried.size() == possible_.size();
    if (is_whole)
        partial_.reset();
    else if (round_ >= 4 && (!partial_ || (partial_->services() != carried &&
                                           (partial_->has_branched() || partial_->is_final()))))
        partial_.emplace(problem_, carried);
    if (partial_)
        partial_->advance(work, partial_->services() == carried ? cost : infinity, control);
    if (is_whole || !bound_.has_branched())
        bound_.advance(work, is_whole ? cost : infinity, control);
}

bool DesignSearch::advance(Control& control) {
    if (control.stopped() || possible_.empty())
        return false;
    is_proved_ = is_proved();
    left_out_ = bound_.left_out();
    const std::vector<double> prices = next_prices();
    const std::vector<int> services = carried(), proposed = sites_.best();
    const bool takes_sites = sites_.best_cost() < own_sites_cost_ * (1 - 1e-9) &&
                             round_ >= last_start_ + tuning::trial &&
                             round_ >= tried_sites_[proposed];
    if (takes_sites)
        tried_sites_[proposed] = 2 * round_ + 4;
    std::vector<std::vector<int>> starts;
    if (bound_.likely_sites() != likely_sites_ && bound_.has_branched())
        starts.push_back(likely_sites_ = bound_.likely_sites());
    starts.push_back(layouts_.sites());
    site_credit_ += site_share_.share;
    const bool seeks_sites = site_credit_ >= 1;
    site_credit_ -= seeks_sites ? 1 : 0;
    const Score before = score();
    const double bound_before = lower_bound();
    parallel_for(3, control, [&](std::size_t task, int) {
        if (task == 0)
            work_on_layout(prices, takes_sites ? &proposed : nullptr, control);
        else if (task == 1 && seeks_sites)
            work_on_sites(prices, starts, control);
        else if (task == 2)
            work_on_bound(services, before.cost, control);
    });
    ++round_;
    const double gap = before.cost - bound_before;
    bound_share_.follow(lower_bound() > bound_before + (0.02 * gap));
    layout_share_.follow(gap > 0.01 * before.cost || score().unplaced > 0 ||
                         score().cost < before.cost);
    if (tuning::trace > 0)
        std::printf("%.2f round %d best %.0f (unplaced %zu sites %d) now %.0f bound %.1f %s\n",
                    std::clock() / 1e6, round_, score().cost, possible_.size() - carried().size(),
                    score().sites, layouts_.layout().score().cost, lower_bound(),
                    bound_.is_final()       ? "final"
                    : bound_.has_branched() ? "branching"
                                            : "");
    const double step = 0.03 * (noted_score_.cost - noted_bound_);
    if (score().unplaced < noted_score_.unplaced || score().cost < noted_score_.cost - step ||
        lower_bound() > noted_bound_ + step || score().sites < noted_score_.sites) {
        last_gain_ = round_;
        noted_score_ = score();
        noted_bound_ = lower_bound();
    }
    const bool is_packing = packing_ && !is_proved() && !packing_->is_resting();
    const int patience = is_proved() ? 2 : tuning::rounds;
    return !control.stopped() && (is_packing || round_ < last_gain_ + patience);
}

} // namespace waveplace::design
