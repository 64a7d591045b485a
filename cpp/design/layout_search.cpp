#include "design/layout_search.h"

#include "design/tuning.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace waveplace::design {
namespace {} // namespace

LayoutSearch::LayoutSearch(const Problem& problem, std::vector<int> services, std::uint64_t seed)
    : problem_(problem), rng_(seed), services_(std::move(services)), layout_(problem),
      empty_(problem), graph_(problem), search_(problem, graph_), open_(problem, graph_),
      any_(problem, graph_), trial_(problem, graph_), is_lifted_(problem.services().size()),
      best_(is_lifted_.size()), best_score_(layout_.score()), is_changed_(is_lifted_.size()) {}

std::int64_t LayoutSearch::work() const {
    return work_ + search_.work() + open_.work() + any_.work() + trial_.work();
}

double LayoutSearch::priced(const Circuit& circuit, bool with_transceivers) const {
    double sum = 0;
    for (const Lightpath& lightpath : circuit)
        for (const Segment& segment : lightpath.segments) {
            const Mode& mode = problem_.modes()[segment.mode];
            sum += with_transceivers ? mode.cost(0) : 0;
            for (const int link : segment.links)
                sum += mode.slots * graph_.prices()[link];
        }
    return sum;
}

double LayoutSearch::energy() const {
    const Score score = layout_.score();
    return score.cost + (score.sites * tuning::site_trifle * problem_.unit_cost()) + slot_cost_;
}

std::vector<int> LayoutSearch::sites() const {
    std::vector<int> sites = problem_.candidates();
    std::erase_if(sites, [&](int node) { return !layout_.is_site(node); });
    return sites;
}

std::vector<double> LayoutSearch::tolls_for(std::span<const int> sites, bool allows_others) const {
    std::vector<double> tolls(problem_.nodes(), infinity);
    if (allows_others)
        for (const int node : problem_.candidates())
            tolls[node] = problem_.site_cost(node) + (tuning::site_trifle * problem_.unit_cost());
    for (const int node : sites)
        tolls[node] = 0;
    return tolls;
}

void LayoutSearch::set_prices(std::vector<double> prices, Control& control) {
    for (double& price : prices)
        price += tuning::slot_trifle * problem_.unit_cost();
    graph_.set_prices(prices, control);
    slot_cost_ = 0;
    for (const int service : services_)
        slot_cost_ += priced(layout_.circuit(service), false);
    open_.set_tolls(tolls_for(sites(), false));
    any_.set_tolls(tolls_for(sites(), true));
}

void LayoutSearch::follow_sites() {
    const auto differs = [&](int node) {
        return layout_.is_site(node) != (open_.tolls()[node] == 0);
    };
    if (std::none_of(problem_.candidates().begin(), problem_.candidates().end(), differs))
        return;
    open_.set_tolls(tolls_for(sites(), false));
    any_.set_tolls(tolls_for(sites(), true));
}

void LayoutSearch::lift(int service) {
    if (std::exchange(is_lifted_[service], 1) != 0)
        return;
    slot_cost_ -= priced(layout_.circuit(service), false);
    lifted_.push_back({service, layout_.remove(service)});
    waiting_.push_back(service);
    work_ += 10;
}

void LayoutSearch::put(int service, Lightpath lightpath) {
    Circuit circuit;
    circuit.push_back(std::move(lightpath));
    slot_cost_ += priced(circuit, false);
    layout_.add(service, std::move(circuit));
}

bool LayoutSearch::place(int service, Stops& stops, double limit,
                         std::span<const double> surcharges) {
    auto found =
        search_.find({service, &layout_.spectrum(), limit, surcharges, true, 2, most_ways_}, stops);
    if (!found)
        return false;
    for (Segment& segment : found->segments) {
        std::vector<Word> starts(layout_.spectrum().words(), all_bits);
        for (const int link : segment.links)
            layout_.spectrum().keep_starts(link, problem_.modes()[segment.mode].slots, starts);
        layout_.tune(segment, rng_.chance(0.05) ? random_bit(starts, rng_) : lowest_bit(starts));
    }
    put(service, std::move(*found));
    return true;
}

// Places a service as if it were alone, and lifts those in its way.
bool LayoutSearch::force(int service, Stops& stops, double limit) {
    auto found = search_.find({service, &empty_.spectrum(), limit, noise(service)}, stops);
    if (!found)
        return false;
    for (Segment& segment : found->segments) {
        segment.first_slot = least_harmful_slot(segment);
        if (segment.first_slot < 0)
            return false;
        evict_from(segment);
        layout_.tune(segment, segment.first_slot);
    }
    put(service, std::move(*found));
    return true;
}

// The first slot at which a segment would evict the least, or -1. What this move has placed stays.
int LayoutSearch::least_harmful_slot(const Segment& segment) {
    const int width = problem_.modes()[segment.mode].slots;
    int starts = problem_.optics().wavelengths;
    for (const int link : segment.links)
        starts = std::min(starts, problem_.optics().link_wavelengths[link] - width + 1);
    constexpr float barred = 1e6;
    std::vector<float> harm(starts), least(starts), steps(starts + 1);
    int before = -1;
    for (const int link : segment.links) {
        for (int fibre = 0; fibre < problem_.optics().link_fibres[link]; ++fibre) {
            std::fill(steps.begin(), steps.end(), 0);
            for (int slot = 0, end = 0; slot < starts + width - 1; slot = end) {
                const int owner = layout_.owner(link, fibre, slot);
                for (end = slot + 1;
                     end < starts + width - 1 && layout_.owner(link, fibre, end) == owner;)
                    ++end;
                const bool is_counted = before >= 0 && problem_.optics().link_fibres[before] == 1 &&
                                        layout_.owner(before, 0, slot) == owner;
                if (owner < 0 || (is_counted && is_lifted_[owner] == 0))
                    continue;
                const float weight =
                    is_lifted_[owner] != 0 ? barred : static_cast<float>(4 + end - slot);
                steps[std::max(slot - width + 1, 0)] += weight;
                steps[std::min(end, starts)] -= weight;
            }
            float sum = 0;
            for (int slot = 0; slot < starts; ++slot) {
                sum += steps[slot];
                least[slot] = fibre == 0 ? sum : std::min(least[slot], sum);
            }
            work_ += starts / 25;
        }
        for (int slot = 0; slot < starts; ++slot)
            harm[slot] += least[slot];
        before = link;
    }
    int best = -1;
    double lowest = barred / 2;
    for (int slot = 0; slot < starts; ++slot)
        if (harm[slot] < lowest)
            if (const double blurred = harm[slot] * (1 + rng_.uniform()); blurred < lowest)
                std::tie(lowest, best) = std::pair(blurred, slot);
    return best;
}

// Frees a segment's slots on each link, on the fibre where that takes the fewest from others.
void LayoutSearch::evict_from(const Segment& segment) {
    const int first = segment.first_slot, end = first + problem_.modes()[segment.mode].slots;
    for (const int link : segment.links) {
        std::pair<int, int> best(1 << 30, 0);
        for (int fibre = 0; fibre < problem_.optics().link_fibres[link]; ++fibre) {
            int taken = 0;
            for (int slot = first; slot < end; ++slot)
                if (const int owner = layout_.owner(link, fibre, slot); owner >= 0)
                    taken += is_lifted_[owner] != 0 ? end - first + 1 : 1;
            best = std::min(best, {taken, fibre});
        }
        for (int slot = first; slot < end; ++slot)
            if (const int owner = layout_.owner(link, best.second, slot); owner >= 0)
                lift(owner);
    }
}

void LayoutSearch::begin_move() {
    most_unplaced_ = layout_.score().unplaced;
    most_energy_ = energy() - (temperature_ * std::log(1 - rng_.uniform()));
}

// Places those that wait, the latest first, for as long as the move can still be kept.
void LayoutSearch::place_lifted(Stops& stops, int most_forced) {
    double least_ahead = 0;
    std::int64_t weight_ahead = 0;
    std::vector<double> least;
    while (!waiting_.empty()) {
        while (least.size() < waiting_.size()) {
            const int service = waiting_[least.size()];
            const double cost = search_.least(service, stops);
            least.push_back(cost < infinity ? cost : 0);
            least_ahead += least.back();
            weight_ahead += problem_.weight(service);
        }
        const std::int64_t least_unplaced = layout_.score().unplaced - weight_ahead;
        if (least_unplaced > most_unplaced_)
            return;
        const int service = waiting_.back();
        const double ideal = least.back();
        least_ahead -= ideal;
        weight_ahead -= problem_.weight(service);
        waiting_.pop_back();
        least.pop_back();
        const bool may_gain = least_unplaced < most_unplaced_;
        const double limit = may_gain ? infinity : most_energy_ - energy() - least_ahead;
        if (place(service, stops, limit,
                  may_gain && rng_.chance(0.3) ? noise(service) : std::span<const double>()))
            continue;
        if (most_forced > 0 && force(service, stops, limit))
            --most_forced;
        else if (may_gain && opens_for_spectrum_ && rng_.chance(0.3))
            place(service, any_, limit);
    }
}

void LayoutSearch::end_move() {
    const std::int64_t unplaced = layout_.score().unplaced;
    const bool is_kept =
        unplaced < most_unplaced_ || (unplaced == most_unplaced_ && energy() <= most_energy_);
    if (!is_kept)
        for (const Lifted& lifted : lifted_)
            slot_cost_ -= priced(layout_.remove(lifted.service), false);
    for (Lifted& lifted : lifted_) {
        is_lifted_[lifted.service] = 0;
        if (!is_kept) {
            slot_cost_ += priced(lifted.circuit, false);
            layout_.add(lifted.service, std::move(lifted.circuit));
        } else if (std::exchange(is_changed_[lifted.service], 1) == 0) {
            changed_.push_back(lifted.service);
        }
    }
    lifted_.clear();
    waiting_.clear();
    if (is_kept) {
        keep_if_best();
        follow_sites();
    }
}

void LayoutSearch::keep_if_best() {
    if (!layout_.score().beats(best_score_))
        return;
    best_score_ = layout_.score();
    for (const int service : std::exchange(changed_, {})) {
        best_[service] = layout_.circuit(service);
        is_changed_[service] = 0;
    }
}

void LayoutSearch::build(std::span<const int> sites, const std::vector<int>& last, Control& soon,
                         Control& control) {
    std::vector<int> allowed(sites.begin(), sites.end());
    const auto allow = [&] {
        open_.set_tolls(tolls_for(allowed, false));
        any_.set_tolls(tolls_for(allowed, true));
    };
    allow();
    std::vector<std::pair<double, int>> order;
    for (const int service : services_) {
        lift(service);
        const Service& each = problem_.services()[service];
        const auto distance = static_cast<double>(problem_.distance(each.source, each.target));
        const double size = each.rate * (1 + distance);
        order.emplace_back(
            std::binary_search(last.begin(), last.end(), service) ? distance / each.rate : -size,
            service);
    }
    std::sort(order.begin(), order.end());
    // No site is opened for the sake of spectrum until all that can do without one are placed.
    for (const bool is_last : {false, true})
        for (const auto& [key, service] : order) {
            most_ways_ = soon.stopped() ? 500 : tuning::most_ways;
            if (control.stopped() || !layout_.circuit(service).empty() ||
                place(service, open_, infinity))
                continue;
            const bool is_needed =
                is_last ? opens_for_spectrum_ : !search_.find({service, &empty_.spectrum()}, open_);
            if (!is_needed || !place(service, any_, infinity))
                continue;
            const std::size_t count = allowed.size();
            for (const int node : this->sites())
                if (open_.tolls()[node] > 0)
                    allowed.push_back(node);
            if (allowed.size() > count)
                allow();
        }
    most_unplaced_ = std::numeric_limits<std::int64_t>::max();
    end_move();
}

void LayoutSearch::scramble(Control& control) {
    for (const int service : services_)
        lift(service);
    rng_.shuffle(waiting_);
    for (const int service : waiting_)
        if (!control.stopped())
            place(service, any_, infinity, noise(service));
    most_unplaced_ = std::numeric_limits<std::int64_t>::max();
    end_move();
}

void LayoutSearch::adopt(const std::vector<Circuit>& circuits) {
    for (const int service : services_)
        lift(service);
    for (const int service : services_) {
        slot_cost_ += priced(circuits[service], false);
        layout_.add(service, circuits[service]);
    }
    most_unplaced_ = std::numeric_limits<std::int64_t>::max();
    end_move();
}

// Mostly one that is unplaced, or dearer than it would be alone.
int LayoutSearch::pick_service() {
    for (int left = 30;; --left) {
        const int service = services_[rng_.below(static_cast<int>(services_.size()))];
        const Circuit& circuit = layout_.circuit(service);
        work_ += 3;
        if (left == 0 || circuit.empty() ||
            priced(circuit, true) > search_.least(service, open_) + (0.02 * problem_.unit_cost()))
            return service;
    }
}

// Surcharges that let a service find another route.
std::span<const double> LayoutSearch::noise(int service) {
    if (rng_.chance(0.3))
        return {};
    const Mode& mode = problem_.modes()[problem_.modes_of(problem_.tier_of(service)).front()];
    const double spread = rng_.chance(0.1) ? 10 : tuning::noise;
    const double most = spread * rng_.uniform() * problem_.unit_cost() / mode.slots;
    surcharges_.resize(problem_.links());
    for (double& surcharge : surcharges_) {
        const double draw = rng_.uniform();
        surcharge = most * draw * draw * draw;
    }
    work_ += problem_.links() / 30;
    return surcharges_;
}

// Gives one service a cheaper lightpath, at the expense of those in its way.
void LayoutSearch::promote() {
    const int service = pick_service();
    begin_move();
    lift(service);
    waiting_.clear();
    const bool is_unplaced = lifted_.front().circuit.empty();
    Stops& stops = (opens_for_spectrum_ || !is_unplaced) && rng_.chance(0.02) ? any_ : open_;
    if ((is_unplaced && place(service, stops, infinity)) || force(service, stops, infinity) ||
        (is_unplaced && search_.least(service, open_) == infinity &&
         force(service, any_, infinity))) {
        rng_.shuffle(waiting_);
        place_lifted(stops, rng_.below(1 + static_cast<int>(tuning::most_forced)));
    }
    end_move();
}

// Lifts the services that are close together on a link, and places them in another order.
void LayoutSearch::shuffle() {
    const int service = pick_service();
    begin_move();
    lift(service);
    if (!lifted_.front().circuit.empty()) {
        const auto& segments = lifted_.front().circuit.front().segments;
        const Segment segment = segments[rng_.below(static_cast<int>(segments.size()))];
        const int width = problem_.modes()[segment.mode].slots;
        for (int tries = rng_.below(6); tries > 0; --tries) {
            const int link = segment.links[rng_.below(static_cast<int>(segment.links.size()))];
            const int slot = segment.first_slot - width + rng_.below(3 * width);
            if (slot < 0 || slot >= problem_.optics().link_wavelengths[link])
                continue;
            const int owner =
                layout_.owner(link, rng_.below(problem_.optics().link_fibres[link]), slot);
            if (owner >= 0)
                lift(owner);
        }
    }
    // Those that wait may take the room that this makes.
    for (int tries = 0; tries < 3 && most_unplaced_ > 0; ++tries)
        if (const int other = services_[rng_.below(static_cast<int>(services_.size()))];
            layout_.circuit(other).empty())
            lift(other);
    rng_.shuffle(waiting_);
    place_lifted(open_, 0);
    end_move();
}

// Closes a site, opens one, or moves one a few links away.
void LayoutSearch::change_sites() {
    std::vector<int> next = sites();
    const auto& candidates = problem_.candidates();
    if (candidates.empty())
        return;
    int closed = -1, opened = candidates[rng_.below(static_cast<int>(candidates.size()))];
    if (!next.empty() && rng_.chance(0.8)) {
        closed = opened = next[rng_.below(static_cast<int>(next.size()))];
        for (int hops = rng_.below(4); hops > 0; --hops)
            if (const auto& links = problem_.network().leaving(opened); !links.empty())
                opened = problem_.target(links[rng_.below(static_cast<int>(links.size()))]);
        std::erase(next, closed);
    }
    const bool opens = !layout_.is_site(opened) && problem_.site_cost(opened) < infinity;
    if (opens)
        next.push_back(opened);
    else if (closed < 0)
        return;
    trial_.set_tolls(tolls_for(next, false));
    const auto stops_at_closed = [&](const Segment& segment) {
        return problem_.source(segment.links.front()) == closed;
    };
    std::vector<int> moved;
    double saving = (closed < 0 ? 0 : problem_.site_cost(closed) + tuning::site_trifle) -
                    (opens ? problem_.site_cost(opened) : 0);
    for (const int service : services_) {
        const Circuit& circuit = layout_.circuit(service);
        const bool must =
            !circuit.empty() && std::any_of(circuit.front().segments.begin() + 1,
                                            circuit.front().segments.end(), stops_at_closed);
        if (!must && !opens)
            continue;
        work_ += 4;
        const double least = search_.least(service, trial_);
        if (!must && least >= search_.least(service, open_) - (1e-3 * problem_.unit_cost()))
            continue;
        moved.push_back(service);
        saving += circuit.empty() ? infinity : priced(circuit, true) - least;
    }
    begin_move();
    if (saving + most_energy_ - energy() < 0)
        return;
    rng_.shuffle(moved);
    for (const int service : moved)
        lift(service);
    place_lifted(trial_, 2);
    end_move();
}

void LayoutSearch::improve(std::int64_t work, double heat, Control& control) {
    temperature_ = heat * problem_.unit_cost();
    const std::int64_t first = this->work(), end = first + work;
    site_work_ = 0;
    while (!services_.empty() && this->work() < end && !control.stopped()) {
        const std::int64_t start = this->work();
        ++work_;
        const bool may_open =
            opens_for_spectrum_ || layout_.score().unplaced <= best_score_.unplaced;
        if (may_open && site_work_ < tuning::site_work * (start - first)) {
            change_sites();
            site_work_ += this->work() - start;
        } else if (rng_.chance(tuning::shuffle_share)) {
            shuffle();
        } else {
            promote();
        }
    }
}

} // namespace waveplace::design
