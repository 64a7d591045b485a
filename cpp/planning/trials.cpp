#include "planning/trials.h"

#include "planning/tuning.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <mutex>
#include <numeric>
#include <utility>

namespace waveplace {
namespace {

constexpr double prior_degrees =
    4; // how much the usual dispersion index weighs against those measured

// The sum of squared deviations over the mean: a dispersion index for each degree of freedom.
double dispersion(std::span<const std::int64_t> lost) {
    const double mean =
        std::accumulate(lost.begin(), lost.end(), 0.0) / static_cast<double>(lost.size());
    double squares = 0;
    for (const std::int64_t count : lost)
        squares += (static_cast<double>(count) - mean) * (static_cast<double>(count) - mean);
    return mean > 0 ? squares / mean : 0;
}

// Long enough to dwarf the warm-up, unless far fewer calls already lose a hundred.
std::int64_t replication_length(const SimulationConfig& config, double blocking) {
    const double warm_up = static_cast<double>(config.warm_up.calls + config.warm_up.flood);
    const double length = std::max(std::clamp(100 / blocking, 2 * warm_up, 12 * warm_up), 0x1p14);
    return static_cast<std::int64_t>(std::min<double>(length, Replication::longest));
}

} // namespace

Trials::Trials(SimulationConfig config, const CostModel& cost_model, double blocking,
               std::uint64_t seed, Control& control)
    : config_(std::move(config)), cost_model_(cost_model), blocking_(blocking), seed_(seed),
      control_(control), length_(replication_length(config_, blocking)),
      dispersion_sum_(tuning::usual_dispersion_index * prior_degrees),
      dispersion_degrees_(prior_degrees) {}

double Trials::error(double blocking, double calls) const {
    const double dispersion_index = std::max(dispersion_sum_ / dispersion_degrees_, 1 - blocking);
    return std::sqrt(dispersion_index * ((blocking * calls) + dispersion_index)) / calls;
}

void Trials::learn_dispersion(std::span<const std::int64_t> lost) {
    const double expected = blocking_ * static_cast<double>(length_ * std::ssize(lost));
    const double found = std::accumulate(lost.begin(), lost.end(), 0.0);
    if (lost.size() > 1 && found > expected / 2 && found < 2 * expected) {
        dispersion_sum_ += dispersion(lost);
        dispersion_degrees_ += static_cast<double>(lost.size() - 1);
    }
}

Trials::Tried& Trials::tried(const Candidate& candidate) {
    const auto found = std::find_if(tried_.begin(), tried_.end(),
                                    [&](const Tried& each) { return each.candidate == candidate; });
    return found != tried_.end() ? *found : tried_.emplace_back(Tried{candidate, {}, {}});
}

std::size_t Trials::replications(double calls) const {
    // An even number, so that no thread of two is left waiting.
    return 2 * static_cast<std::size_t>(
                   std::max(1.0, std::ceil(calls / static_cast<double>(2 * length_))));
}

// The candidates must share their routes.
ReplicationResult Trials::simulate(const std::vector<const Candidate*>& candidates,
                                   std::uint64_t number, Detail detail) const {
    SimulationConfig config = config_;
    config.table = candidates.front()->routes;
    std::vector<Equipment> cases;
    cases.reserve(candidates.size());
    for (const Candidate* candidate : candidates)
        cases.push_back(cost_model_.equipment(config, *candidate));
    return replicate(config, cases, {seed_, number, length_, true}, detail, control_);
}

std::vector<Score> Trials::scores(const std::vector<Candidate>& candidates, double calls) {
    const std::size_t count = replications(calls);
    std::vector<std::pair<Tried*, std::size_t>> behind; // and how many replications it had
    for (const Candidate& candidate : candidates) {
        Tried& each = tried(candidate);
        if (each.lost.size() < count)
            behind.emplace_back(&each, each.lost.size());
        each.lost.resize(std::max(count, each.lost.size()));
    }
    std::mutex mutex;
    parallel_for(behind.empty() ? 0 : count, control_, [&](std::size_t number, int) {
        auto waiting = behind;
        std::erase_if(waiting, [&](const auto& each) { return each.second > number; });
        while (!waiting.empty()) {
            const auto routes = waiting.back().first->candidate.routes;
            const auto alike =
                std::partition(waiting.begin(), waiting.end(), [&](const auto& each) {
                    return each.first->candidate.routes != routes;
                });
            std::vector<const Candidate*> together;
            for (auto each = alike; each != waiting.end(); ++each)
                together.push_back(&each->first->candidate);
            const ReplicationResult found = simulate(together, number, Detail::none);
            const std::scoped_lock lock(mutex);
            for (std::size_t at = 0; at < together.size(); ++at) {
                alike[at].first->lost[number] = std::ssize(found.cases[at].lost_pairs);
                alike[at].first->statistics.add(found.cases[at].statistics);
            }
            waiting.erase(alike, waiting.end());
        }
    });
    control_.throw_if_stopped();
    for (const auto& [each, had] : behind) {
        learn_dispersion(std::span(each->lost).subspan(had));
        spent_ += static_cast<double>((count - had) * (length_ + config_.warm_up.calls));
    }
    std::vector<Score> found;
    for (const Candidate& candidate : candidates) {
        const std::span lost = std::span(tried(candidate).lost).first(count);
        const auto offered = static_cast<double>(count * length_);
        const double blocking = std::accumulate(lost.begin(), lost.end(), 0.0) / offered;
        found.push_back({blocking, error(blocking, offered), offered});
    }
    return found;
}

Score Trials::score(const Candidate& candidate, double calls) {
    const auto met = static_cast<double>(tried(candidate).lost.size() * length_);
    return scores({candidate}, std::max(calls, met)).front();
}

const CallStatistics& Trials::statistics(const Candidate& candidate, double calls) {
    score(candidate, calls);
    return tried(candidate).statistics;
}

bool Trials::passes(const Candidate& candidate, double aim, double most_calls) {
    Score now = score(candidate, 0);
    while (now.calls < most_calls &&
           std::abs(now.blocking - aim) < tuning::significant * error(aim, now.calls))
        now = score(candidate, std::min(1.5 * now.calls, most_calls));
    return now.blocking <= aim;
}

Candidate Trials::race(std::vector<Candidate> candidates, double calls) {
    for (auto at = candidates.begin(); at != candidates.end(); ++at)
        candidates.erase(std::remove(at + 1, candidates.end(), *at), candidates.end());
    const auto rounds = static_cast<double>(std::bit_width(candidates.size() - 1));
    while (candidates.size() > 1) {
        const auto found =
            scores(candidates, calls / rounds / static_cast<double>(candidates.size()));
        if (candidates.size() == 2)
            return candidates[found[1].blocking < found[0].blocking ? 1 : 0];
        std::vector<int> order(candidates.size());
        std::iota(order.begin(), order.end(), 0);
        std::stable_sort(order.begin() + 1, order.end(),
                         [&](int a, int b) { return found[a].blocking < found[b].blocking; });
        std::vector<Candidate> kept;
        for (const int at : std::span(order).first((order.size() + 1) / 2))
            kept.push_back(std::move(candidates[at]));
        candidates = std::move(kept);
    }
    return candidates.front();
}

std::vector<Trace> Trials::record(const Candidate& candidate, double calls) {
    const std::size_t count = replications(calls);
    std::vector<Trace> traces;
    Counts lost;
    // The first two tell how long the traces are.
    for (std::size_t goal = 2; traces.size() < goal;) {
        const std::size_t first = traces.size();
        traces.resize(goal);
        parallel_for(goal - first, control_, [&](std::size_t at, int) {
            ReplicationResult found =
                simulate({&candidate}, next_trace_ + first + at, Detail::trace);
            traces[first + at] = std::move(found.cases.front().trace);
        });
        control_.throw_if_stopped();
        goal = std::min(count, 2 * tuning::most_stops /
                                   (1 + traces[0].stops.size() + traces[1].stops.size()));
    }
    for (const Trace& trace : traces)
        lost.push_back(trace.lost);
    learn_dispersion(lost);
    next_trace_ += traces.size();
    spent_ += static_cast<double>(traces.size() * (length_ + config_.warm_up.calls));
    return traces;
}

Trials Trials::at_load(double erlangs) const {
    SimulationConfig config = config_;
    const double growth = (erlangs + 1) / (std::exchange(config.erlangs, erlangs) + 1);
    for (std::int64_t* calls : {&config.warm_up.calls, &config.warm_up.flood})
        *calls = static_cast<std::int64_t>(static_cast<double>(*calls) * growth);
    return {std::move(config), cost_model_, tuning::ranking_blocking, seed_, control_};
}

Trials Trials::for_ranking(const Candidate& candidate) {
    constexpr double calls = tuning::fewest_losses / tuning::too_rare_to_rank;
    constexpr double most_erlangs = 1e7;
    if (passes(candidate, tuning::too_rare_to_rank, calls)) {
        const auto is_light = [&](double erlangs) {
            return at_load(erlangs).passes(candidate, tuning::ranking_blocking, calls);
        };
        double light = std::max(config_.erlangs, 1e-4);
        double heavy = 1.1 * light;
        while (heavy < most_erlangs && is_light(heavy))
            light = std::exchange(heavy, heavy * std::min(2.0, heavy * heavy / light / light));
        while (heavy > 1.02 * light) {
            const double middle = std::sqrt(light * heavy);
            (is_light(middle) ? light : heavy) = middle;
        }
        return at_load(light);
    }
    return *this;
}

} // namespace waveplace
