#include "design/layout_search.h"

#include "design/tuning.h"

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

namespace waveplace::design {

LayoutSearch::LayoutSearch(const Problem& problem, std::vector<int> services, std::uint64_t seed)
    : problem_(problem), rng_(seed), services_(std::move(services)), editor_(problem),
      placer_(problem, editor_, Rng(seed, 3)), open_(problem, editor_.graph()),
      any_(problem, editor_.graph()), trial_(problem, editor_.graph()),
      wildness_(std::ssize(services_) <= tuning::few_services ? 0.5 : tuning::wild_share),
      surcharges_(problem.links()) {}

std::int64_t LayoutSearch::work() const {
    return work_ + editor_.work() + placer_.work() + open_.work() + any_.work() + trial_.work();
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
    std::vector<int> open = sites_;
    if (guest_ >= 0)
        open.push_back(guest_);
    set_tolls(open_, open, false);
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

void LayoutSearch::place_at_any_site(int service) {
    placer_.place(service, any_, infinity);
    std::vector<int> all;
    std::set_union(sites_.begin(), sites_.end(), layout().sites().begin(), layout().sites().end(),
                   std::back_inserter(all));
    if (all != sites_)
        use_sites(all);
}

// Protects a service that is carried. It opens a site only for the sake of reach.
void LayoutSearch::complete(int service, Control& soon) {
    if (layout().circuit(service).empty() || editor_.is_complete(service))
        return;
    placer_.set_hurry(soon.stopped());
    placer_.place(service, open_, infinity);
    if (!editor_.is_complete(service) && !placer_.fits_alone(service, open_))
        place_at_any_site(service);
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
    for (const int service : services_)
        placer_.resume_restorations(service);
    std::set<Problem::Kind> without_room; // with these sites, and the spectrum only fills up
    // No site is opened for the sake of spectrum until all that can do without one are placed.
    // Restorations come later still, since they book slots that no working lightpath can then have.
    std::vector<int> crowded_out;
    for (const auto& [rank, service] : order) {
        if (control.stopped())
            break;
        placer_.set_hurry(soon.stopped());
        const bool has_no_room = without_room.contains(problem_.kind_of(service));
        const bool is_restored = problem_.is_restored(service);
        if (!has_no_room && (is_restored ? placer_.place_working(service, open_, infinity)
                                         : placer_.place(service, open_, infinity)))
            continue;
        if (has_no_room || placer_.fits_alone(service, open_)) {
            without_room.insert(problem_.kind_of(service));
            crowded_out.push_back(service);
            continue;
        }
        const std::size_t sites_before = sites_.size();
        place_at_any_site(service);
        if (sites_.size() > sites_before)
            without_room.clear();
    }
    for (const int service : crowded_out)
        if (opens_for_spectrum_ && !soon.stopped())
            place_at_any_site(service);
    for (const auto& [rank, service] : order)
        if (!control.stopped())
            complete(service, soon);
    placer_.set_hurry(false);
    editor_.keep();
    follow_sites();
}

void LayoutSearch::repack(std::vector<int> sites, Control& control) {
    use_sites(std::move(sites));
    for (const int service : services_)
        editor_.lift(service);
    placer_.repack(open_);
    for (const int service : services_) {
        if (control.stopped())
            break;
        if (!placer_.place_working(service, open_, infinity) && !placer_.fits_alone(service, open_))
            place_at_any_site(service);
        complete(service, control);
    }
    editor_.keep();
    follow_sites();
}

std::int64_t LayoutSearch::hopeless_weight() {
    std::int64_t weight = 0;
    for (const int service : services_)
        if (!layout().circuit(service).empty() && !editor_.is_complete(service) &&
            !placer_.fits_alone(service, any_))
            weight += problem_.weight(service);
    return weight;
}

void LayoutSearch::scramble(Control& control) {
    std::vector<int> order = services_;
    rng_.shuffle(order);
    for (const int service : order)
        editor_.lift(service);
    // To carry a service counts for more than to protect another.
    const int carried_first =
        problem_.protects() ? rng_.below(static_cast<int>(order.size()) + 1) : 0;
    for (const int service : std::span(order).first(carried_first))
        placer_.place_working(service, any_, infinity, noise(service));
    rng_.shuffle(order);
    for (const int service : order)
        if (!control.stopped())
            placer_.place(service, any_, infinity, noise(service));
    editor_.keep();
    follow_sites();
}

void LayoutSearch::adopt(const std::vector<Circuit>& circuits) {
    for (const int service : services_)
        editor_.lift(service);
    for (const int service : services_)
        for (const Lightpath& lightpath :
             std::span(circuits[service]).subspan(problem_.live(service).size()))
            editor_.add(service, lightpath);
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
            const double energy = pays ? placer_.least_energy(service, stops) : 0;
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
            placer_.place(service, stops, limit, wanders ? noise(service) : Bias());
        placer_.note_ease(service,
                          is_placed && editor_.energy_of(service) <
                                           ideal + (tuning::regret * problem_.unit_cost()));
        if (editor_.is_complete(service))
            continue;
        if (most_forced > 0 && placer_.force(service, stops, limit, noise(service)))
            --most_forced;
        else if (wanders && opens_for_spectrum_)
            placer_.place(service, any_, limit);
        if (!may_gain && !editor_.is_complete(service))
            return;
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
                placer_.least_energy(service, open_) + (tuning::regret * problem_.unit_cost()))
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
    if (problem_.protects() && std::ssize(services_) <= tuning::few_services && rng_.chance(0.25))
        surcharges_[rng_.below(problem_.links())] = tuning::shunning * problem_.unit_cost();
    work_ += problem_.links() / 30;
    const int kept_mode = rng_.pick(problem_.modes_of(problem_.tier_of(service)));
    const Word barred = rng_.bits() & ~(Word{1} << (kept_mode % word_bits));
    return {surcharges_, rng_.chance(wildness_) ? barred : 0};
}

// Gives one service a cheap lightpath, at the expense of those in its way.
void LayoutSearch::promote() {
    const int service = pick_service();
    const bool is_unplaced = layout().circuit(service).empty();
    const bool is_needy = !editor_.is_complete(service);
    const bool may_open = (opens_for_spectrum_ || !is_needy) && rng_.chance(tuning::opening_share);
    Stops& stops =
        may_open || (!editor_.is_complete(service) && !placer_.fits_alone(service, open_)) ? any_
                                                                                           : open_;
    begin();
    editor_.lift(service);
    editor_.waiting().clear();
    if ((is_unplaced && placer_.place(service, stops, infinity)) ||
        placer_.force(service, stops, infinity, noise(service)))
        place_waiting(stops, rng_.below(tuning::most_forced + 1));
    end();
}

// Lifts a service and some beside it, and places them in another order.
void LayoutSearch::shuffle() {
    const int service = pick_service();
    const Circuit circuit = layout().circuit(service);
    begin();
    editor_.lift(service);
    for (int left = circuit.empty() ? 0
                                    : rng_.below(circuit.size() > 2 ? 2 : tuning::most_shuffled);
         left > 0; --left) {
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

// Lifts some of the lightpaths that serve one cut, and places them in another order.
void LayoutSearch::restore_again() {
    const int service = pick_service();
    const Circuit& circuit = layout().circuit(service);
    if (circuit.empty() || !problem_.is_restored(service))
        return;
    const int link = rng_.pick(rng_.pick(circuit.front().segments).links);
    begin();
    const double room = editor_.room();
    editor_.lift_restoration(service, problem_.cuts().of(link));
    // Most lightpaths need no spare of their own, and are seldom worth a search.
    const bool is_dear = editor_.room() - room > tuning::regret * problem_.unit_cost();
    if (editor_.has_exposed() || is_dear || rng_.chance(tuning::idle_moves)) {
        for (int left = rng_.below(tuning::most_restored); left > 0; --left) {
            const auto owners =
                layout().owners(link, rng_.below(problem_.optics().link_fibres[link]));
            if (const int other = owners[rng_.below(static_cast<int>(owners.size()))];
                other >= 0 && problem_.is_restored(other))
                editor_.lift_restoration(other, problem_.cuts().of(link));
        }
        place_waiting(open_, editor_.has_exposed() ? tuning::most_forced : 0);
    }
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
        const double least = placer_.least_energy(service, trial_);
        work_ += 4;
        if (must_move || least < placer_.least_energy(service, open_) * (1 - 1e-4)) {
            moved.push_back(service);
            const bool is_plain = !circuit.empty() && !problem_.protects() && !problem_.has_stock();
            saving += is_plain ? editor_.energy_of(service) - least : infinity;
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
        if (!editor_.is_complete(service) || problem_.protects() || problem_.has_stock())
            return infinity;
        sum += editor_.energy_of(service) - placer_.least_energy(service, open_);
    }
    return sum;
}

void LayoutSearch::improve(std::int64_t work, double heat, Control& control) {
    temperature_ = heat * problem_.unit_cost();
    unplaced_ = services_;
    std::erase_if(unplaced_, [&](int service) { return editor_.is_complete(service); });
    if (opens_for_spectrum_ && !problem_.candidates().empty() && editor_.softness().sites == 0)
        site_work_ += std::llround(tuning::site_work * static_cast<double>(work));
    const std::int64_t first = this->work();
    while (this->work() < first + work && !control.stopped()) {
        const std::int64_t start = this->work();
        ++work_;
        if (site_work_ > 0 && rng_.chance(0.1)) {
            change_sites();
            site_work_ -= this->work() - start;
        } else if (restoring_work_ > 0) {
            restore_again();
            restoring_work_ -= static_cast<double>(this->work() - start);
        } else {
            if (rng_.chance(tuning::shuffling))
                shuffle();
            else
                promote();
            if (problem_.restores())
                restoring_work_ += tuning::restoring * static_cast<double>(this->work() - start);
        }
    }
    site_work_ = std::min<std::int64_t>(site_work_, 0);
}

} // namespace waveplace::design
