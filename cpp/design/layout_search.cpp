#include "design/layout_search.h"

#include "design/tuning.h"

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

namespace waveplace::design {

LayoutSearch::LayoutSearch(const Problem& problem, std::vector<int> services, std::uint64_t seed)
    : problem_(problem), rng_(seed), services_(std::move(services)), editor_(problem, Rng(seed, 3)),
      open_(problem, editor_.graph()), any_(problem, editor_.graph()),
      trial_(problem, editor_.graph()),
      wildness_(std::ssize(services_) <= tuning::few_services ? 0.5 : tuning::wild_share),
      surcharges_(problem.links()) {}

std::int64_t LayoutSearch::work() const {
    return work_ + editor_.work() + open_.work() + any_.work() + trial_.work();
}

void LayoutSearch::set_tolls(Stops& stops, std::span<const int> sites, bool allows_others) const {
    std::vector<double> tolls(problem_.nodes(), infinity);
    if (allows_others)
        for (const int node : problem_.candidates())
            tolls[node] = problem_.site_price(node);
    for (const int node : sites)
        tolls[node] = 0;
    stops.set_tolls(tolls);
}

void LayoutSearch::use_sites(std::vector<int> sites) {
    sites_ = std::move(sites);
    set_tolls(open_, sites_, false);
    set_tolls(any_, sites_, true);
}

void LayoutSearch::follow_sites() {
    if (sites_ != layout().sites())
        use_sites(layout().sites());
}

void LayoutSearch::set_prices(std::vector<double> prices, Control& control) {
    editor_.set_prices(std::move(prices), control);
    use_sites(layout().sites());
}

void LayoutSearch::build(std::vector<int> sites, const std::vector<int>& last, Control& soon,
                         Control& control) {
    use_sites(std::move(sites));
    std::vector<std::pair<double, int>> order; // the largest first, but of the last the leanest
    for (const int service : services_) {
        editor_.lift(service);
        const Service& each = problem_.services()[service];
        const double length = 1 + static_cast<double>(problem_.distance(each.source, each.target));
        const bool is_last = std::binary_search(last.begin(), last.end(), service);
        order.emplace_back(is_last ? length / each.rate : -length * each.rate, service);
    }
    std::sort(order.begin(), order.end());
    std::set<Problem::Kind> without_room; // with these sites, and the spectrum only fills up
    const auto place_at_any_site = [&](int service) {
        if (!editor_.place(service, any_, infinity))
            return;
        std::vector<int> all;
        std::set_union(sites_.begin(), sites_.end(), layout().sites().begin(),
                       layout().sites().end(), std::back_inserter(all));
        if (all != sites_) {
            use_sites(all);
            without_room.clear();
        }
    };
    // No site is opened for the sake of spectrum until all that can do without one are placed.
    std::vector<int> crowded_out;
    for (const auto& [rank, service] : order) {
        editor_.set_hurry(soon.stopped());
        const bool has_no_room = without_room.contains(problem_.kind_of(service));
        if (control.stopped() || (!has_no_room && editor_.place(service, open_, infinity)))
            continue;
        if (has_no_room || editor_.fits_alone(service, open_)) {
            without_room.insert(problem_.kind_of(service));
            crowded_out.push_back(service);
        } else {
            place_at_any_site(service);
        }
    }
    for (const int service : crowded_out)
        if (opens_for_spectrum_ && !soon.stopped())
            place_at_any_site(service);
    editor_.keep();
    follow_sites();
}

void LayoutSearch::scramble(Control& control) {
    std::vector<int> order = services_;
    rng_.shuffle(order);
    for (const int service : order)
        editor_.lift(service);
    for (const int service : order)
        if (!control.stopped())
            editor_.place(service, any_, infinity, noise(service));
    editor_.keep();
    follow_sites();
}

void LayoutSearch::adopt(const std::vector<Circuit>& circuits) {
    for (const int service : services_)
        editor_.lift(service);
    for (const int service : services_)
        editor_.put(service, circuits[service]);
    editor_.keep();
    follow_sites();
}

void LayoutSearch::begin() {
    editor_.begin(-temperature_ * std::log(1 - rng_.uniform()));
}

void LayoutSearch::end() {
    if (editor_.end())
        follow_sites();
}

// Places those that wait, the latest first, for as long as the move can still be kept.
void LayoutSearch::place_waiting(Stops& stops, int most_forced) {
    std::vector<int>& waiting = editor_.waiting();
    rng_.shuffle(waiting);
    std::vector<double> least; // the energy of each that waits
    double least_ahead = 0;
    std::int64_t weight_ahead = 0;
    while (!waiting.empty()) {
        for (const int service : std::span(waiting).subspan(least.size())) {
            const bool pays = layout().circuit(service).empty() && !problem_.has_stock();
            const double energy = pays ? editor_.least_energy(service, stops) : 0;
            least_ahead += least.emplace_back(energy < infinity ? energy : 0);
            weight_ahead += layout().circuit(service).empty() ? problem_.weight(service) : 0;
        }
        const std::int64_t most_gain = editor_.spare_weight() + weight_ahead;
        if (most_gain < 0)
            return;
        const int service = waiting.back();
        const double ideal = least.back();
        waiting.pop_back();
        least.pop_back();
        least_ahead -= ideal;
        weight_ahead -= layout().circuit(service).empty() ? problem_.weight(service) : 0;

        const bool may_gain = most_gain > 0 || editor_.has_exposed();
        const double limit = may_gain ? infinity : editor_.room() - least_ahead;
        const bool wanders = may_gain && rng_.chance(tuning::wandering);
        const bool is_placed =
            editor_.place(service, stops, limit, wanders ? noise(service) : Bias());
        editor_.note_ease(service,
                          is_placed && editor_.energy_of(service) <
                                           ideal + (tuning::regret * problem_.unit_cost()));
        if (is_placed && !may_gain && !editor_.is_complete(service))
            return;
        if (is_placed)
            continue;
        if (most_forced > 0 && editor_.force(service, stops, limit, noise(service)))
            --most_forced;
        else if (wanders && opens_for_spectrum_)
            editor_.place(service, any_, limit);
    }
}

// Often one that is unplaced, or dearer than it would be alone.
int LayoutSearch::pick_service() {
    if (!unplaced_.empty() && rng_.chance(tuning::unplaced_share))
        if (const int service = rng_.pick(unplaced_); !editor_.is_complete(service))
            return service;
    for (int left = rng_.chance(0.5) ? tuning::picks : 0;; --left) {
        const int service = rng_.pick(services_);
        work_ += 3;
        if (left == 0 || layout().circuit(service).empty() ||
            editor_.energy_of(service) >
                editor_.least_energy(service, open_) + (tuning::regret * problem_.unit_cost()))
            return service;
    }
}

// Lets a service find another route. Now and then it outweighs its equipment, or bars some modes.
Bias LayoutSearch::noise(int service) {
    if (rng_.chance(0.3))
        return {};
    const Mode& mode = problem_.modes()[problem_.modes_of(problem_.tier_of(service)).front()];
    const double spread = rng_.chance(wildness_) ? tuning::wild_noise : tuning::noise;
    const double most = spread * rng_.uniform() * problem_.unit_cost() / mode.slots;
    for (double& surcharge : surcharges_) {
        const double draw = rng_.uniform();
        surcharge = most * draw * draw * draw;
    }
    work_ += problem_.links() / 30;
    const int kept_mode = rng_.pick(problem_.modes_of(problem_.tier_of(service)));
    const Word barred = rng_.bits() & ~(Word{1} << (kept_mode % word_bits));
    return {surcharges_, rng_.chance(wildness_) ? barred : 0};
}

// Gives one service a cheap lightpath, at the expense of those in its way.
void LayoutSearch::promote() {
    const int service = pick_service();
    const bool is_unplaced = layout().circuit(service).empty();
    const bool may_open =
        (opens_for_spectrum_ || !is_unplaced) && rng_.chance(tuning::opening_share);
    Stops& stops = may_open || (is_unplaced && !editor_.fits_alone(service, open_)) ? any_ : open_;
    begin();
    editor_.lift(service);
    editor_.waiting().clear();
    if ((is_unplaced && editor_.place(service, stops, infinity)) ||
        editor_.force(service, stops, infinity, noise(service)))
        place_waiting(stops, rng_.below(tuning::most_forced + 1));
    end();
}

// Lifts a service and some beside it, and places them in another order.
void LayoutSearch::shuffle() {
    const int service = pick_service();
    const Circuit circuit = layout().circuit(service);
    begin();
    editor_.lift(service);
    for (int left = circuit.empty() ? 0 : rng_.below(tuning::most_shuffled); left > 0; --left) {
        const Segment& segment = rng_.pick(rng_.pick(circuit).segments);
        const int link = rng_.pick(segment.links), width = problem_.modes()[segment.mode].slots;
        const auto owners = layout().owners(link, rng_.below(problem_.optics().link_fibres[link]));
        const int slot = segment.first_slot - width + rng_.below(3 * width);
        if (slot >= 0 && slot < std::ssize(owners) && owners[slot] >= 0)
            editor_.lift(owners[slot]);
    }
    // Unplaced ones may take the room that this makes.
    for (int left = unplaced_.empty() ? 0 : rng_.below(3); left > 0; --left)
        editor_.lift(rng_.pick(unplaced_));
    place_waiting(open_, 0);
    end();
}

// Closes a site, opens one, or moves one a few links away.
void LayoutSearch::change_sites() {
    int closed = -1, opened = rng_.pick(problem_.candidates());
    if (!sites_.empty() && rng_.chance(0.8)) {
        closed = opened = rng_.pick(sites_);
        for (int hops = rng_.below(4); hops > 0 && problem_.site_cost(opened) < infinity; --hops)
            if (const auto& links = problem_.network().leaving(opened); !links.empty())
                opened = problem_.target(rng_.pick(links));
    }
    const bool opens = layout().regenerated(opened) == 0 && problem_.site_cost(opened) < infinity;
    if (!opens && closed < 0)
        return;
    std::vector<int> sites = sites_;
    std::erase(sites, closed);
    double saving = closed < 0 ? 0 : problem_.site_price(closed); // at most
    if (opens) {
        sites.push_back(opened);
        saving -= problem_.site_price(opened);
    }
    set_tolls(trial_, sites, false);
    const auto stops_at_closed = [&](const Lightpath& lightpath) {
        return std::any_of(
            lightpath.segments.begin() + 1, lightpath.segments.end(),
            [&](const Segment& each) { return problem_.source(each.links.front()) == closed; });
    };
    std::vector<int> moved;
    for (const int service : services_) {
        const Circuit& circuit = layout().circuit(service);
        const bool must_move = std::any_of(circuit.begin(), circuit.end(), stops_at_closed);
        if (!must_move && !opens)
            continue;
        const double least = editor_.least_energy(service, trial_);
        work_ += 4;
        if (must_move || least < editor_.least_energy(service, open_) * (1 - 1e-4)) {
            moved.push_back(service);
            saving +=
                layout().circuit(service).empty() ? infinity : editor_.energy_of(service) - least;
        }
    }
    begin();
    if (saving + editor_.room() < 0)
        return;
    for (const int service : moved)
        editor_.lift(service);
    place_waiting(trial_, tuning::most_forced);
    end();
}

double LayoutSearch::regret() {
    double sum = 0;
    for (const int service : services_) {
        if (!editor_.is_complete(service) || problem_.protects())
            return infinity;
        sum += editor_.energy_of(service) - editor_.least_energy(service, open_);
    }
    return sum;
}

void LayoutSearch::improve(std::int64_t work, double heat, Control& control) {
    temperature_ = heat * problem_.unit_cost();
    unplaced_ = services_;
    std::erase_if(unplaced_, [&](int service) { return editor_.is_complete(service); });
    if (opens_for_spectrum_ && !problem_.candidates().empty())
        site_work_ += std::llround(tuning::site_work * static_cast<double>(work));
    const std::int64_t first = this->work();
    while (this->work() < first + work && !control.stopped()) {
        const std::int64_t start = this->work();
        ++work_;
        if (site_work_ > 0 && rng_.chance(0.1)) {
            change_sites();
            site_work_ -= this->work() - start;
        } else if (rng_.chance(0.5)) {
            shuffle();
        } else {
            promote();
        }
    }
    site_work_ = std::min<std::int64_t>(site_work_, 0);
}

} // namespace waveplace::design
