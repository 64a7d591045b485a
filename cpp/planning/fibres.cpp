#include "planning/fibres.h"

#include <algorithm>
#include <utility>

namespace waveplace {

double FibreSearch::price(const Design& design) const {
    double sum = 0;
    for (const int link : design.fibres)
        sum += brief_.market.fibre_price[link] + 1e-9; // of free fibres, fewer are still better
    return sum;
}

bool FibreSearch::passes(const Design& design) {
    return brief_.trials.passes(design, brief_.aim(tuning::thin_margin, brief_.calls),
                                tuning::rival_test * brief_.calls);
}

Design FibreSearch::with_pair(Design design, int link) const {
    design.fibres = with_site(std::move(design.fibres), link);
    return brief_.rerouted(std::move(design));
}

std::vector<int> FibreSearch::links_for_sale(const Design& design) const {
    const std::vector<int> fibres = brief_.market.equipment(brief_.trials.scene(), design).fibres;
    std::vector<int> links;
    for (int link = 0; link < std::ssize(fibres); ++link) {
        const int back = brief_.market.opposite[link];
        if (brief_.market.fibre_price[link] < infinity &&
            std::max(fibres[link], back < 0 ? 0 : fibres[back]) < Optics::most_fibres)
            links.push_back(link);
    }
    return links;
}

// The links that had least room for the most lost calls: for their price, and the worst of all.
std::vector<Design> FibreSearch::with_one_more(const Design& design, int banned) {
    const Market& market = brief_.market;
    const double blocking = std::max(brief_.trials.score(design, 0).blocking, brief_.target);
    const double calls =
        std::min(tuning::losses_to_choose / blocking, tuning::quick * brief_.calls);
    Counts tight = brief_.trials.account(design, calls).tightest_links;
    tight.resize(market.opposite.size());
    const auto blame = [&](int link) {
        const int back = market.opposite[link];
        return static_cast<double>(tight[link] + (back < 0 ? 0 : tight[back]));
    };
    std::vector<int> links = links_for_sale(design);
    std::erase_if(links, [&](int link) { return link == banned || blame(link) == 0; });
    std::stable_sort(links.begin(), links.end(), [&](int a, int b) { return blame(a) > blame(b); });
    std::stable_sort(links.begin() + (links.empty() ? 0 : 1), links.end(), [&](int a, int b) {
        return blame(a) * market.fibre_price[b] > blame(b) * market.fibre_price[a];
    });
    links.resize(std::min<std::size_t>(links.size(), 1 + tuning::fibres_compared));
    std::vector<Design> more;
    more.reserve(links.size());
    for (const int link : links)
        more.push_back(with_pair(design, link));
    return more;
}

std::vector<Design> FibreSearch::with_one_fewer(const Design& design) const {
    std::vector<int> links = design.fibres;
    links.erase(std::unique(links.begin(), links.end()), links.end());
    std::stable_sort(links.begin(), links.end(), [&](int a, int b) {
        return brief_.market.fibre_price[a] > brief_.market.fibre_price[b];
    });
    std::vector<Design> fewer(links.size(), design);
    for (std::size_t at = 0; at < links.size(); ++at)
        fewer[at].fibres = without_site(design.fibres, links[at]);
    return fewer;
}

std::optional<Design> FibreSearch::best_value(const Design& design, int banned) {
    const std::vector<Design> more = with_one_more(design, banned);
    const Score now = brief_.trials.score(design, 0);
    const double calls = std::min(now.calls, tuning::losses_to_choose / brief_.target);
    const double before = brief_.trials.scores({design}, calls).front().blocking;
    const std::vector<Score> after = brief_.trials.scores(more, calls);
    std::optional<Design> best;
    double most = -infinity;
    for (std::size_t at = 0; at < more.size(); ++at) {
        const double saved =
            before -
            std::max(after[at].blocking, tuning::enough_relief * std::min(before, brief_.target));
        if (const double value = saved / (price(more[at]) - price(design)); value > most) {
            most = value;
            best = more[at];
        }
    }
    return best;
}

// A planner's rule of thumb, which the search must never be dearer than.
std::optional<Design> FibreSearch::on_fullest_link(const Design& design) const {
    const Scene& scene = brief_.trials.scene();
    const std::vector<int> fibres = brief_.market.equipment(scene, design).fibres;
    const std::vector<int>& owner = scene.optics.spectrum_of;
    std::vector<double> load(fibres.size());
    for (std::size_t link = 0; link < load.size(); ++link)
        load[owner[link]] += design.routes->routes().link_traffic()[link] /
                             (fibres[link] * scene.optics.link_wavelengths[link]);
    const auto fullness = [&](int link) {
        const int back = brief_.market.opposite[link];
        return std::max(load[owner[link]], back < 0 ? 0 : load[owner[back]]);
    };
    const std::vector<int> links = links_for_sale(design);
    if (links.empty())
        return std::nullopt;
    return with_pair(design, *std::max_element(links.begin(), links.end(), [&](int a, int b) {
                         return fullness(a) < fullness(b);
                     }));
}

template <class Step>
std::optional<Design> FibreSearch::extended(Design design, double most_money, Step step) {
    const bool is_a_plan = brief_.cost(design) == brief_.least_cost(design); // no pool is ample
    while (!passes(design)) {
        std::optional<Design> next = step(design);
        if (!next || price(*next) >= most_money)
            return std::nullopt;
        design = std::move(*next);
        if (is_a_plan)
            brief_.report(design, false);
    }
    if (is_a_plan)
        brief_.report(design, true);
    return pruned(std::move(design));
}

Design FibreSearch::pruned(Design design) {
    std::vector<Design> fewer = with_one_fewer(design);
    for (std::size_t at = 0; at < fewer.size();) {
        if (Design rerouted = brief_.rerouted(fewer[at]); passes(rerouted))
            fewer = with_one_fewer(design = std::move(rerouted));
        else
            ++at;
    }
    return design;
}

std::optional<Design> FibreSearch::cheapest(const Design& design, double most_money) {
    if (brief_.stranded(design) >= brief_.target)
        return std::nullopt;
    std::optional<Design> best;
    const auto extend = [&](const Design& from, double overshoot, auto step) {
        std::optional<Design> found = extended(from, overshoot * most_money, step);
        if (!found || price(*found) >= most_money)
            return false;
        most_money = price(*found);
        best = std::move(found);
        return true;
    };
    const auto by_value = [&](int banned) {
        return [this, banned](const Design& now) { return best_value(now, banned); };
    };
    extend(design, tuning::first_overshoot,
           [&](const Design& now) { return on_fullest_link(now); });
    extend(design, tuning::first_overshoot, by_value(-1));

    // Then each pair is offered a replacement.
    const double limit = brief_.trials.spent() + (tuning::replacing_effort * brief_.calls);
    for (std::size_t at = 0; best && brief_.trials.spent() < limit;) {
        const std::vector<Design> fewer = with_one_fewer(*best);
        if (at >= fewer.size())
            break;
        const std::vector<int>& rest = fewer[at].fibres;
        const int gone = *std::mismatch(rest.begin(), rest.end(), best->fibres.begin()).second;
        at = extend(brief_.rerouted(fewer[at]), tuning::later_overshoot, by_value(gone)) ? 0
                                                                                         : at + 1;
    }
    return best;
}

} // namespace waveplace
