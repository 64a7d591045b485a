#include "planning/fibres.h"

#include <algorithm>
#include <utility>

namespace waveplace {

double FibreSearch::price(const Candidate& candidate) const {
    double sum = 0;
    for (const int link : candidate.fibres)
        sum +=
            context_.cost_model.fibre_price[link] + 1e-9; // of free fibres, fewer are still better
    return sum;
}

bool FibreSearch::passes(const Candidate& candidate) {
    return context_.trials.passes(candidate, context_.aim(tuning::thin_margin, context_.calls),
                                  tuning::rival_test * context_.calls);
}

Candidate FibreSearch::with_pair(Candidate candidate, int link) const {
    candidate.fibres = with_site(std::move(candidate.fibres), link);
    return context_.rerouted(std::move(candidate));
}

std::vector<int> FibreSearch::links_for_sale(const Candidate& candidate) const {
    const std::vector<int> fibres =
        context_.cost_model.equipment(context_.trials.config(), candidate).fibres;
    std::vector<int> links;
    for (int link = 0; link < std::ssize(fibres); ++link) {
        const int back = context_.cost_model.opposite[link];
        if (context_.cost_model.fibre_price[link] < infinity &&
            std::max(fibres[link], back < 0 ? 0 : fibres[back]) < Optics::most_fibres)
            links.push_back(link);
    }
    return links;
}

// The links that had least room for the most lost calls: for their price, and the worst of all.
std::vector<Candidate> FibreSearch::with_one_more(const Candidate& candidate, int banned) {
    const CostModel& cost_model = context_.cost_model;
    const double blocking = std::max(context_.trials.score(candidate, 0).blocking, context_.target);
    const double calls =
        std::min(tuning::losses_to_choose / blocking, tuning::quick * context_.calls);
    Counts tight = context_.trials.statistics(candidate, calls).tightest_links;
    tight.resize(cost_model.opposite.size());
    const auto blame = [&](int link) {
        const int back = cost_model.opposite[link];
        return static_cast<double>(tight[link] + (back < 0 ? 0 : tight[back]));
    };
    std::vector<int> links = links_for_sale(candidate);
    std::erase_if(links, [&](int link) { return link == banned || blame(link) == 0; });
    std::stable_sort(links.begin(), links.end(), [&](int a, int b) { return blame(a) > blame(b); });
    std::stable_sort(links.begin() + (links.empty() ? 0 : 1), links.end(), [&](int a, int b) {
        return blame(a) * cost_model.fibre_price[b] > blame(b) * cost_model.fibre_price[a];
    });
    links.resize(std::min<std::size_t>(links.size(), 1 + tuning::fibres_compared));
    std::vector<Candidate> more;
    more.reserve(links.size());
    for (const int link : links)
        more.push_back(with_pair(candidate, link));
    return more;
}

std::vector<Candidate> FibreSearch::with_one_fewer(const Candidate& candidate) const {
    std::vector<int> links = candidate.fibres;
    links.erase(std::unique(links.begin(), links.end()), links.end());
    std::stable_sort(links.begin(), links.end(), [&](int a, int b) {
        return context_.cost_model.fibre_price[a] > context_.cost_model.fibre_price[b];
    });
    std::vector<Candidate> fewer(links.size(), candidate);
    for (std::size_t at = 0; at < links.size(); ++at)
        fewer[at].fibres = without_site(candidate.fibres, links[at]);
    return fewer;
}

std::optional<Candidate> FibreSearch::best_value(const Candidate& candidate, int banned) {
    const std::vector<Candidate> more = with_one_more(candidate, banned);
    const Score now = context_.trials.score(candidate, 0);
    const double calls = std::min(now.calls, tuning::losses_to_choose / context_.target);
    const double before = context_.trials.scores({candidate}, calls).front().blocking;
    const std::vector<Score> after = context_.trials.scores(more, calls);
    std::optional<Candidate> best;
    double most = -infinity;
    for (std::size_t at = 0; at < more.size(); ++at) {
        const double saved =
            before -
            std::max(after[at].blocking, tuning::enough_relief * std::min(before, context_.target));
        if (const double value = saved / (price(more[at]) - price(candidate)); value > most) {
            most = value;
            best = more[at];
        }
    }
    return best;
}

// A planner's rule of thumb, which the search must never be dearer than.
std::optional<Candidate> FibreSearch::on_fullest_link(const Candidate& candidate) const {
    const SimulationConfig& config = context_.trials.config();
    const std::vector<int> fibres = context_.cost_model.equipment(config, candidate).fibres;
    const std::vector<int>& owner = config.optics.spectrum_of;
    std::vector<double> load(fibres.size());
    for (std::size_t link = 0; link < load.size(); ++link)
        load[owner[link]] += candidate.routes->routes()->link_traffic()[link] /
                             (fibres[link] * config.optics.link_wavelengths[link]);
    const auto fullness = [&](int link) {
        const int back = context_.cost_model.opposite[link];
        return std::max(load[owner[link]], back < 0 ? 0 : load[owner[back]]);
    };
    const std::vector<int> links = links_for_sale(candidate);
    if (links.empty())
        return std::nullopt;
    return with_pair(candidate, *std::max_element(links.begin(), links.end(), [&](int a, int b) {
                         return fullness(a) < fullness(b);
                     }));
}

template <class Step>
std::optional<Candidate> FibreSearch::extended(Candidate candidate, double most_money, Step step) {
    const bool is_a_plan =
        context_.cost(candidate) == context_.least_cost(candidate); // no pool is ample
    while (!passes(candidate)) {
        std::optional<Candidate> next = step(candidate);
        if (!next || price(*next) >= most_money)
            return std::nullopt;
        candidate = std::move(*next);
        if (is_a_plan)
            context_.report(candidate, false);
    }
    if (is_a_plan)
        context_.report(candidate, true);
    return pruned(std::move(candidate));
}

Candidate FibreSearch::pruned(Candidate candidate) {
    std::vector<Candidate> fewer = with_one_fewer(candidate);
    for (std::size_t at = 0; at < fewer.size();) {
        if (Candidate rerouted = context_.rerouted(fewer[at]); passes(rerouted))
            fewer = with_one_fewer(candidate = std::move(rerouted));
        else
            ++at;
    }
    return candidate;
}

std::optional<Candidate> FibreSearch::cheapest(const Candidate& candidate, double most_money) {
    if (context_.stranded(candidate) >= context_.target)
        return std::nullopt;
    std::optional<Candidate> best;
    const auto extend = [&](const Candidate& from, double overshoot, auto step) {
        std::optional<Candidate> found = extended(from, overshoot * most_money, step);
        if (!found || price(*found) >= most_money)
            return false;
        most_money = price(*found);
        best = std::move(found);
        return true;
    };
    const auto by_value = [&](int banned) {
        return [this, banned](const Candidate& now) { return best_value(now, banned); };
    };
    extend(candidate, tuning::first_overshoot,
           [&](const Candidate& now) { return on_fullest_link(now); });
    extend(candidate, tuning::first_overshoot, by_value(-1));

    // Then each pair is offered a replacement.
    const double limit = context_.trials.spent() + (tuning::replacing_effort * context_.calls);
    for (std::size_t at = 0; best && context_.trials.spent() < limit;) {
        const std::vector<Candidate> fewer = with_one_fewer(*best);
        if (at >= fewer.size())
            break;
        const std::vector<int>& rest = fewer[at].fibres;
        const int gone = *std::mismatch(rest.begin(), rest.end(), best->fibres.begin()).second;
        at = extend(context_.rerouted(fewer[at]), tuning::later_overshoot, by_value(gone)) ? 0
                                                                                           : at + 1;
    }
    return best;
}

} // namespace waveplace
