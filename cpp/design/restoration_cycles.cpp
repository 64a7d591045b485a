#include "design/restoration_cycles.h"

#include "design/tuning.h"

#include <algorithm>
#include <tuple>

namespace waveplace::design {

bool RestorationCycles::suit(const Problem& problem, std::span<const int> services) {
    const auto restored = std::count_if(services.begin(), services.end(),
                                        [&](int service) { return problem.is_restored(service); });
    return std::ssize(services) > tuning::few_services &&
           restored > tuning::many_restored * std::ssize(services);
}

RestorationCycles::RestorationCycles(const Problem& problem, LayoutSearch& search, Rng rng)
    : problem_(problem), search_(search), rng_(rng), prices_(problem.links()) {}

std::vector<int> RestorationCycles::first_sites(std::vector<int> sites) const {
    std::vector<std::tuple<bool, int, int>> ranks;
    for (const int node : problem_.candidates()) {
        int passing = 0;
        for (const Service& each : problem_.services()) {
            const std::int64_t through =
                problem_.distance(each.source, node) + problem_.distance(node, each.target);
            const std::int64_t direct = problem_.distance(each.source, each.target);
            passing += through <= direct + (direct / 3) ? 1 : 0;
        }
        const auto degree = static_cast<int>(problem_.network().leaving(node).size());
        if (std::find(sites.begin(), sites.end(), node) == sites.end())
            ranks.emplace_back(degree > 2, degree * passing, node);
    }
    std::sort(ranks.rbegin(), ranks.rend());
    ranks.resize(std::min(ranks.size(), sites.size() + tuning::extra_sites));
    for (const auto& [is_junction, rank, node] : ranks)
        sites.push_back(node);
    std::sort(sites.begin(), sites.end());
    return sites;
}

// A link's price rises for as long as some cut fills it beyond what can be packed with ease.
void RestorationCycles::adjust_prices(double most_fill, Control& control) {
    std::vector<double> prices(problem_.links());
    for (int link = 0; link < problem_.links(); ++link) {
        const double fill =
            static_cast<double>(search_.layout().load(link)) / problem_.capacity(link);
        prices_[link] = std::max(0.0, prices_[link] + (tuning::fill_step * (fill - most_fill)));
        prices[link] = (prices_[link] + tuning::least_slot_price) * problem_.unit_cost();
    }
    search_.set_prices(prices, control);
}

void RestorationCycles::start_cycle(Control& control) {
    const Score now = search_.layout().score(), best = search_.best_score();
    if (now.shortfall > best.shortfall || now.cost > best.cost * (1 + tuning::straying))
        search_.adopt(std::vector(search_.best()));
    const Layout& layout = search_.layout();
    std::vector<int> sites = layout.sites();
    if (short_rounds_ == 0)
        std::erase_if(sites, [&](int node) {
            const double worth =
                layout.regenerated(node) * tuning::site_worth * problem_.unit_cost();
            return worth * (0.5 + rng_.uniform()) < problem_.site_price(node) && rng_.chance(0.8);
        });
    if (!sites.empty() && rng_.chance(tuning::inviting)) {
        const std::vector<int> guests = first_sites(sites);
        if (const int guest = rng_.pick(guests); layout.regenerated(guest) == 0)
            search_.invite(guest);
    }
    search_.repack(sites, control);
}

void RestorationCycles::advance(std::int64_t work, bool is_short, Control& control) {
    const int stage = round_ % tuning::restoration_cycle;
    const double cooled = static_cast<double>(stage) / (tuning::restoration_cycle - 1);
    const double warmth = (1 - cooled) * (1 - cooled) * (1 - cooled);
    const auto between = [&](double cold, double hot) { return cold + (warmth * (hot - cold)); };
    short_rounds_ = is_short ? short_rounds_ + 1 : 0;
    adjust_prices(tuning::most_fill - (0.1 * (1 - cooled)), control);
    if (control.stopped())
        return;
    search_.set_softness({between(0.1, tuning::soft_spares), between(1, tuning::soft_sites)});
    search_.allow_sites_for_spectrum(short_rounds_ > tuning::restoration_cycle);
    if (round_++ > 0 && stage == 0)
        start_cycle(control);
    search_.improve(tuning::restoration_work * work, between(0.1, 1) * tuning::restoration_heat,
                    control);
}

} // namespace waveplace::design
