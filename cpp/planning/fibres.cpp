#include "planning/fibres.h"

#include "forecast/forecast.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <utility>

namespace waveplace {
namespace {

// What fibres would cost once they were made to meet the aim, if each factor of e in blocking costs
// about `rate`. Pairs come whole, so a shortfall costs more than that, and a surplus saves less.
double merit(double price, double blocking, double aim, double rate) {
    return price + (rate * std::log(blocking / aim) * (blocking > aim ? 1.5 : 0.5));
}

// Some fibres near those that a model was fitted to.
struct Neighbour {
    Fibres fibres;
    double price;
    double blocking;
    double merit;
};

// A beam search: each step changes one more pair of the best few guesses. Returns all that it met.
std::vector<Neighbour> neighbours(LinkModel& model, const LinkModel::Guess& centre, double aim,
                                  double rate) {
    struct Move {
        double merit;
        LinkModel::Guess* from;
        LinkModel::Change change;
    };
    std::vector<Neighbour> found;
    std::set<Fibres> seen{centre.fibres};
    std::vector beam{centre};
    for (int depth = 1; depth <= tuning::beam_depth; ++depth) {
        std::vector<Move> moves;
        for (LinkModel::Guess& guess : beam) {
            for (const auto [link, sign] : model.changes_to(guess, tuning::links_offered)) {
                model.apply(guess, {link, sign});
                if (seen.insert(guess.fibres).second) {
                    const double blocking = model.blocking(guess) * (1 + (tuning::doubt * depth));
                    moves.push_back(
                        {merit(guess.price, blocking, aim, rate), &guess, {link, sign}});
                    found.push_back({guess.fibres, guess.price, blocking, moves.back().merit});
                }
                model.apply(guess, {link, -sign});
            }
        }
        std::stable_sort(moves.begin(), moves.end(),
                         [](const Move& a, const Move& b) { return a.merit < b.merit; });
        std::vector<LinkModel::Guess> next;
        for (const Move& move : std::span(moves).first(std::min(tuning::beam_width, moves.size())))
            model.apply(next.emplace_back(*move.from), move.change);
        beam = std::move(next);
    }
    return found;
}

} // namespace

FibreSearch::FibreSearch(const SearchContext& context, const forecast::FittedConstants& fitted,
                         Candidate like)
    : context_(context), fitted_(fitted), like_(std::move(like)),
      model_(context.trials.config(), context.cost_model), stranded_(context.stranded(like_)) {
    samples_.push_back(judged(like_));
}

Candidate FibreSearch::routed(const FibreSample& sample) const {
    return sample.fibres == like_.fibres ? like_
                                         : context_.rerouted(like_.with_fibres(sample.fibres));
}

// The forecast takes pools to be unlimited converters. The bias makes up for that.
FibreSample FibreSearch::judged(const Candidate& candidate) const {
    Trials& trials = context_.trials;
    const SimulationConfig& config = trials.config();
    const Routes& routes = *candidate.routes->routes();
    double blocking = 0;
    if (!config.has_forecast()) {
        const double seen = std::max(trials.score(candidate, 0).blocking, context_.target);
        const Score score = trials.score(candidate, tuning::losses_to_judge / seen);
        blocking = std::max(score.blocking, 1 / score.calls);
    } else {
        const Equipment equipment = context_.cost_model.equipment(config, candidate);
        Optics optics = config.optics;
        optics.link_fibres = equipment.fibres;
        const forecast::Calls calls{routes,
                                    candidate.routes->alternates().get(),
                                    optics,
                                    config.erlangs / routes.total_traffic(),
                                    equipment.converts,
                                    fitted_};
        blocking =
            forecast::estimate(calls, tuning::forecast_rounds, {}, trials.control()).blocking;
        trials.control().throw_if_stopped();
    }
    return {.fibres = candidate.fibres,
            .price = context_.cost_model.price_of(candidate.fibres),
            .blocking = std::max(blocking, 1e-200),
            .loads = model_.loads_on(routes)};
}

// The router does not keep the routes that only the forecast meets, since they are many.
void FibreSearch::sample(const std::vector<Fibres>& batch) {
    const SimulationConfig& config = context_.trials.config();
    Control& control = context_.trials.control();
    if (!config.has_forecast()) {
        for (const Fibres& fibres : batch)
            samples_.push_back(judged(context_.rerouted(like_.with_fibres(fibres))));
        return;
    }
    std::vector<FibreSample> found(batch.size());
    parallel_for(batch.size(), control, [&](std::size_t at, int) {
        Candidate candidate = like_.with_fibres(batch[at]);
        const std::vector<int> counts = context_.cost_model.fibre_counts(config, batch[at]);
        candidate.routes = context_.router.new_routes_for(candidate, counts, control);
        found[at] = judged(candidate);
    });
    control.throw_if_stopped();
    samples_.insert(samples_.end(), found.begin(), found.end());
}

double FibreSearch::affordable_rounds() const {
    const RouteTable& table = *like_.routes;
    const double forecast = tuning::forecast_work * table.pairs() *
                            (1 + (tuning::alternate_work * table.most_alternates()));
    const double simulation = tuning::elastic_work * tuning::losses_to_judge / context_.target;
    const double judging = context_.trials.config().has_forecast() ? forecast : simulation;
    return tuning::fibre_work / (judging + context_.router.work()) / tuning::fibre_batch;
}

bool FibreSearch::is_sampled(const Fibres& fibres) const {
    return std::any_of(samples_.begin(), samples_.end(),
                       [&](const FibreSample& each) { return each.fibres == fibres; });
}

const FibreSample* FibreSearch::cheapest_within(double aim) const {
    const FibreSample* best = nullptr;
    for (const FibreSample& each : samples_)
        if (each.blocking <= aim && (best == nullptr || std::pair(each.price, each.blocking) <
                                                            std::pair(best->price, best->blocking)))
            best = &each;
    return best;
}

// Adds pairs a few at a time, so that the routes can follow, until a sample meets the aim.
const FibreSample* FibreSearch::grow(double aim, double most_money) {
    const FibreSample* last =
        &*std::min_element(samples_.begin(), samples_.end(),
                           [](const auto& a, const auto& b) { return a.blocking < b.blocking; });
    while (cheapest_within(aim) == nullptr) {
        const std::size_t pairs = last->fibres.size();
        const std::size_t step = affordable_rounds() < tuning::fewest_rounds
                                     ? 2 * (pairs + 2)
                                     : 2 + (pairs / tuning::growth_step);
        const Fibres more = model_.grown(model_.fit(*last, {}, aim), aim, step);
        if (more == last->fibres ||
            context_.cost_model.price_of(more) > tuning::overshoot * most_money)
            return nullptr;
        const Candidate candidate = context_.rerouted(like_.with_fibres(more));
        last = &samples_.emplace_back(judged(candidate));
        if (context_.is_sized(candidate))
            context_.report(candidate, is_safe(bias_ * last->blocking));
    }
    return cheapest_within(aim);
}

// The guesses that would beat the best so far, the one of most merit, and changes of a single pair,
// from which the model learns most.
std::vector<Fibres> FibreSearch::proposals(const FibreSample& centre, double aim, double rate) {
    const LinkModel::Guess start = model_.fit(centre, samples_, aim);
    std::vector<Neighbour> guesses = neighbours(model_, start, aim, rate);
    std::stable_sort(guesses.begin(), guesses.end(),
                     [](const Neighbour& a, const Neighbour& b) { return a.merit < b.merit; });
    std::vector<Fibres> batch;
    const auto add = [&](const Fibres& fibres, std::size_t most) {
        const bool is_taken = batch.size() < most && !is_sampled(fibres) &&
                              std::find(batch.begin(), batch.end(), fibres) == batch.end();
        if (is_taken)
            batch.push_back(fibres);
        return is_taken;
    };
    const double to_beat = cheapest_within(aim)->price;
    for (const Neighbour& guess : guesses)
        if (guess.price < to_beat && guess.blocking <= aim)
            add(guess.fibres, tuning::fibre_batch / 2);
    const std::size_t with_one_more = batch.size() + 1;
    for (const Neighbour& guess : guesses)
        add(guess.fibres, with_one_more);

    std::vector<LinkModel::Change> changes = model_.changes_to(start, tuning::links_offered);
    std::map<int, double> merits;
    for (const auto change : changes) {
        LinkModel::Guess guess = start;
        model_.apply(guess, change);
        merits[change.link] = merit(guess.price, model_.blocking(guess), aim, rate);
    }
    std::stable_sort(changes.begin(), changes.end(), [&](const auto& a, const auto& b) {
        return std::pair(probes_[a.link], merits[a.link]) <
               std::pair(probes_[b.link], merits[b.link]);
    });
    for (const auto [link, sign] : changes)
        if (add((sign > 0 ? with_site : without_site)(centre.fibres, link), tuning::fibre_batch))
            ++probes_[link];
    return batch;
}

// Samples round the fibres of most merit, until the effort is spent or the gains have stopped.
const FibreSample* FibreSearch::refine(double aim, double most_money, double effort) {
    const FibreSample* best = grow(aim, most_money);
    if (best == nullptr || best->fibres == like_.fibres)
        return best;
    const FibreSample& bare = samples_.front();
    const double rate = (best->price - bare.price) / std::log(bare.blocking / best->blocking);
    const double rounds =
        effort * std::clamp(affordable_rounds(), tuning::fewest_rounds, tuning::most_rounds);
    const double patience = effort * (tuning::patience + static_cast<double>(best->fibres.size()));
    std::map<const FibreSample*, double> turns; // as the centre, or near it
    const auto standing = [&](const FibreSample& each) {
        return merit(each.price, each.blocking, aim, rate) +
               (tuning::staleness * rate * turns[&each]);
    };
    for (int round = 0, in_vain = 0; round < rounds && in_vain < patience; ++round) {
        const FibreSample& centre =
            *std::min_element(samples_.begin(), samples_.end(), [&](const auto& a, const auto& b) {
                return standing(a) < standing(b);
            });
        for (const FibreSample& each : samples_)
            turns[&each] +=
                std::pow(tuning::shared_turn, changes_between(centre.fibres, each.fibres).size());
        sample(proposals(centre, aim, rate));
        in_vain = cheapest_within(aim)->price < best->price ? 0 : in_vain + 1;
        best = cheapest_within(aim);
    }
    return best;
}

// The simulation also shows how far the samples are out.
bool FibreSearch::passes(const FibreSample& sample, double aim, double calls) {
    const Candidate candidate = routed(sample);
    context_.trials.score(candidate, tuning::pilot_run * calls); // a lucky start passes anything
    const bool passes = context_.trials.passes(candidate, aim, calls);
    scores_[sample.fibres] = context_.trials.score(candidate, 0);
    double lost = tuning::fewest_losses; // so that a few lost calls do not count for much
    double expected = lost / bias_;
    for (const FibreSample& each : samples_)
        if (const auto found = scores_.find(each.fibres); found != scores_.end()) {
            lost += found->second.calls * found->second.blocking;
            expected += found->second.calls * each.blocking;
        }
    bias_ = lost / expected;
    if (is_safe(scores_[sample.fibres].blocking) && context_.is_sized(candidate))
        context_.report(candidate, true);
    return passes;
}

// If time runs out, the check gets one try, so it is told only of fibres with room to spare.
bool FibreSearch::is_safe(double blocking) const {
    return blocking <= tuning::spare_fibres.back() * context_.target;
}

std::optional<Candidate> FibreSearch::standby(double most_money) {
    const FibreSample* safe =
        grow(tuning::spare_fibres.back() * context_.target / bias_, most_money);
    return safe != nullptr ? std::optional(routed(*safe)) : std::nullopt;
}

double FibreSearch::aim() const {
    const double usual = context_.aim(tuning::margin, context_.calls);
    return attainable_aim(usual, stranded_, context_.target, tuning::margin);
}

// Refines, and tests the best. One that fails makes way for the next that blocks less.
const FibreSample* FibreSearch::tested(double most_money, double effort, double test) {
    for (double most = aim() / bias_;; effort = 0) {
        const FibreSample* best = refine(most, most_money, effort);
        if (best == nullptr || best->price >= most_money)
            return nullptr;
        if (passes(*best, aim(), test * context_.calls))
            return best;
        most = std::min(aim() / bias_, best->blocking / (1 + tuning::doubt));
    }
}

std::optional<Candidate> FibreSearch::cheapest(double most_money) {
    if (stranded_ >= context_.target)
        return std::nullopt;
    standby(most_money);
    // Until a test sets the bias, the forecast alone steers, and every seed takes the same path.
    const FibreSample* first =
        refine(context_.target / bias_, most_money, tuning::first_refinement);
    passes(first != nullptr ? *first : samples_.back(), aim(), tuning::first_test * context_.calls);
    const FibreSample* best = tested(most_money, tuning::later_refinement, tuning::quick);
    return best != nullptr ? std::optional(routed(*best)) : std::nullopt;
}

Shortlist FibreSearch::confirmed() {
    const FibreSample* safe = tested(infinity, tuning::later_refinement, tuning::rival_test);
    return safe != nullptr ? with_alternatives(*safe) : Shortlist{};
}

Shortlist FibreSearch::with_alternatives(const FibreSample& safe) {
    Shortlist found{routed(safe)};
    double price = safe.price;
    for (const double share : tuning::spare_fibres) {
        const FibreSample* spare = grow(share * context_.target / bias_, infinity);
        if (spare != nullptr && spare->price > price) {
            found.push_back(routed(*spare));
            price = spare->price;
        }
    }
    const double most = tuning::forecast_error * context_.target / bias_;
    for (const FibreSample* thin = cheapest_within(most);
         thin != nullptr && thin->price < safe.price * (1 - tuning::worthwhile_saving);
         thin = cheapest_within(thin->blocking / (1 + tuning::doubt)))
        if (passes(*thin, context_.target, tuning::standby_test * context_.calls)) {
            found.insert(found.begin(), routed(*thin));
            break;
        }
    return found;
}

void FibreSearch::refine_roughly(double times) {
    refine(times * context_.target / bias_, infinity, tuning::rough_refinement);
}

std::optional<Fibres> FibreSearch::known_within(double times) const {
    const FibreSample* best = cheapest_within(times * context_.target / bias_);
    return best != nullptr ? std::optional(best->fibres) : std::nullopt;
}

double FibreSearch::gain_of(const Candidate& other) const {
    const FibreSample* near = cheapest_within(context_.target / bias_);
    near = near != nullptr ? near : &samples_.back();
    const FibreSample with_other = judged(context_.rerouted(other.with_fibres(near->fibres)));
    return std::clamp(near->blocking / with_other.blocking, 1.0, 1e3);
}

} // namespace waveplace
