#include "planning/link_model.h"

#include "forecast/erlang.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace waveplace {
namespace {

// Erlang B is listed by the root of the load on each channel, in so many steps up to a load of 1.
// Beyond twice as many, a link loses just what it cannot carry.
constexpr int erlang_steps = 512;
// A wider fibre is taken to hold this many calls, each as much wider, so that the lists are quick.
constexpr double most_channels = 256;
// A link is ignored if, with its load raised by this factor, it loses less than this share.
constexpr double possible_rise = 1.2;
constexpr double negligible_share = 1e-3;
// A pair that saves less than this share of what the best saves is no good buy at any price.
constexpr double least_share_of_most_saved = 0.01;

std::vector<double> erlang_table(int channels) {
    std::vector<double> table((2 * erlang_steps) + 1);
    for (int step = 0; step < std::ssize(table); ++step) {
        const double root = 1.0 * step / erlang_steps;
        const double odds = forecast::erlang_odds(root * root * channels, channels);
        table[step] = odds / (1 + odds);
    }
    return table;
}

} // namespace

std::vector<LinkModel::Change> changes_between(const Fibres& from, const Fibres& to) {
    std::vector<LinkModel::Change> changes;
    for (auto a = from.begin(), b = to.begin(); a != from.end() || b != to.end();) {
        if (a == from.end() || (b != to.end() && *b < *a)) {
            changes.push_back({.link = *b++, .sign = 1});
        } else if (b == to.end() || *a < *b) {
            changes.push_back({.link = *a++, .sign = -1});
        } else {
            ++a;
            ++b;
        }
    }
    return changes;
}

LinkModel::LinkModel(const SimulationConfig& config, const CostModel& cost_model)
    : config_(config), cost_model_(cost_model), table_of_(cost_model.opposite.size()),
      responses_(cost_model.opposite.size()) {
    double width = 0;
    for (const Rate& rate : config.rates)
        width += rate.share * rate.formats.front().slots;
    width = std::max(width, config.optics.wavelengths / most_channels);
    for (const int slots : config.optics.link_wavelengths)
        channels_.push_back(std::max(1, static_cast<int>(std::lround(slots / width))));
}

std::vector<double> LinkModel::loads_on(const Routes& routes) const {
    std::vector<double> loads(channels_.size());
    for (std::size_t link = 0; link < loads.size(); ++link)
        loads[config_.optics.spectrum_of[link]] +=
            routes.link_traffic()[link] / routes.total_traffic() * config_.erlangs;
    return loads;
}

// The share of all calls that a link loses.
double LinkModel::lost_on(int link, double load, int fibres) {
    const int channels = channels_[link] * fibres;
    std::vector<const double*>& tables = table_of_[link];
    if (fibres >= std::ssize(tables))
        tables.resize(fibres + 1);
    if (tables[fibres] == nullptr) {
        if (!tables_.contains(channels))
            tables_[channels] = erlang_table(channels);
        tables[fibres] = tables_[channels].data();
    }
    const double fullness = std::max(0.0, load) * inflation_ / channels;
    const double place = std::sqrt(fullness) * erlang_steps;
    if (place >= 2 * erlang_steps)
        return load / config_.erlangs * (1 - (1 / fullness));
    const auto step = static_cast<int>(place);
    const double* const table = tables[fibres] + step;
    return load / config_.erlangs * (table[0] + ((place - step) * (table[1] - table[0])));
}

double LinkModel::blocking(const Guess& guess) {
    double sum = 1e-300;
    for (const int link : busy_)
        sum += lost_on(link, guess.loads[link], guess.counts[link]);
    return sum * std::exp(guess.correction);
}

void LinkModel::buy(Guess& guess, Change change) const {
    const auto [link, sign] = change;
    guess.fibres = (sign > 0 ? with_site : without_site)(std::move(guess.fibres), link);
    guess.price = cost_model_.price_of(guess.fibres);
    guess.counts[link] += sign;
    if (const int back = cost_model_.opposite[link]; back >= 0)
        guess.counts[back] += sign;
}

void LinkModel::apply(Guess& guess, Change change) const {
    buy(guess, change);
    const Response& response = responses_[change.link];
    guess.correction += change.sign * response.correction;
    if (!response.loads.empty())
        for (const int link : busy_)
            guess.loads[link] += change.sign * response.loads[link];
}

LinkModel::Guess LinkModel::guess_for(const FibreSample& sample) const {
    return {.fibres = sample.fibres,
            .price = sample.price,
            .loads = sample.loads,
            .counts = cost_model_.fibre_counts(config_, sample.fibres),
            .correction = 0};
}

LinkModel::Guess LinkModel::fit(const FibreSample& centre, const std::deque<FibreSample>& samples,
                                double aim) {
    Guess guess = guess_for(centre);
    busy_.resize(channels_.size());
    std::iota(busy_.begin(), busy_.end(), 0);
    inflation_ = 1;
    for (int part = 1; part <= 512; part *= 2) // a bisection from a quarter to four
        inflation_ *= std::exp2((blocking(guess) < centre.blocking ? 1.0 : -1.0) / part);
    const double negligible = negligible_share * std::min(aim, centre.blocking);
    std::erase_if(busy_, [&](int link) {
        const double load = possible_rise * guess.loads[link];
        return lost_on(link, load, config_.optics.link_fibres[link]) < negligible;
    });
    guess.correction = std::log(centre.blocking / blocking(guess));

    std::vector<std::pair<std::vector<Change>, const FibreSample*>> lessons;
    for (const FibreSample& sample : samples)
        if (sample.fibres != centre.fibres)
            lessons.emplace_back(changes_between(centre.fibres, sample.fibres), &sample);
    std::stable_sort(lessons.begin(), lessons.end(),
                     [](const auto& a, const auto& b) { return a.first.size() > b.first.size(); });
    for (const auto& [changes, sample] : lessons)
        learn(guess, *sample, changes);
    return guess;
}

// The least change of the responses that makes them lead from the centre to the sample.
void LinkModel::learn(const Guess& centre, const FibreSample& sample,
                      std::span<const Change> changes) {
    Guess error = guess_for(sample);
    error.correction = std::log(sample.blocking / blocking(error)) - centre.correction;
    const bool has_moved = sample.loads != centre.loads;
    for (const int link : busy_)
        error.loads[link] -= centre.loads[link];
    double squares = 0; // of the pairs by which each link differs
    for (const auto [changed, sign] : changes) {
        Response& response = responses_[changed];
        squares += std::abs(error.counts[changed] - centre.counts[changed]);
        error.correction -= sign * response.correction;
        if (!has_moved)
            continue;
        response.loads.resize(channels_.size());
        for (const int link : busy_)
            error.loads[link] -= sign * response.loads[link];
    }
    for (const auto [changed, sign] : changes) {
        Response& response = responses_[changed];
        response.correction += sign / squares * error.correction;
        if (has_moved)
            for (const int link : busy_)
                response.loads[link] += sign / squares * error.loads[link];
    }
}

std::vector<int> LinkModel::best_buys(const Guess& guess, std::size_t most) {
    std::map<int, double> saved; // by the link that is sold
    double most_saved = 0;
    for (const int link : busy_) {
        const int back = cost_model_.opposite[link];
        const int count = guess.counts[link];
        const int sold = cost_model_.fibre_price[link] < infinity ? link : back;
        if (sold < 0 || cost_model_.fibre_price[sold] == infinity ||
            std::max(count, back < 0 ? 0 : guess.counts[back]) >= Optics::most_fibres)
            continue;
        const double load = guess.loads[link];
        saved[sold] += lost_on(link, load, count) - lost_on(link, load, count + 1);
        most_saved = std::max(most_saved, saved[sold]);
    }
    std::vector<std::pair<double, int>> ranked; // by minus the value
    for (const auto& [link, saving] : saved)
        if (saving > least_share_of_most_saved * most_saved)
            ranked.emplace_back(-saving / cost_model_.price_of({link}), link);
    std::sort(ranked.begin(), ranked.end());
    std::vector<int> links;
    for (const auto& [_, link] : std::span(ranked).first(std::min(most, ranked.size())))
        links.push_back(link);
    return links;
}

std::vector<LinkModel::Change> LinkModel::changes_to(const Guess& guess, std::size_t most) {
    std::vector<Change> changes = changes_between(guess.fibres, {});
    for (const int link : best_buys(guess, most))
        changes.push_back({.link = link, .sign = 1});
    return changes;
}

Fibres LinkModel::grown(Guess guess, double aim, std::size_t most) {
    for (std::size_t added = 0; added < most && blocking(guess) > aim; ++added) {
        const std::vector<int> best = best_buys(guess, 1);
        if (best.empty())
            break;
        buy(guess, {.link = best.front(), .sign = 1});
    }
    return guess.fibres;
}

} // namespace waveplace
