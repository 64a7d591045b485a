#include "design/placer.h"

#include "design/slot_choice.h"
#include "design/tuning.h"

#include <algorithm>
#include <tuple>
#include <utility>

namespace waveplace::design {

Placer::Placer(const Problem& problem, LayoutEditor& editor, Rng rng)
    : problem_(problem), editor_(editor), rng_(rng),
      is_small_(std::ssize(problem.services()) <= tuning::few_services), empty_(problem),
      search_(problem, editor.graph()), pairs_(problem, editor.graph()),
      marginal_(problem, editor.graph()), end_prices_(problem.nodes() * problem.modes().size()),
      grudges_(problem.services().size()) {}

// Those that a restored service has no lightpath for yet.
std::vector<int> Placer::open_cuts(int service) const {
    const Circuit& circuit = layout().circuit(service);
    std::vector<int> cuts;
    if (circuit.empty() || !problem_.is_restored(service))
        return cuts;
    circuit.front().for_each_link([&](int link) {
        if (!problem_.cuts().is_bridge(link))
            cuts.push_back(problem_.cuts().of(link));
    });
    for (const Lightpath& lightpath : circuit)
        std::erase(cuts, lightpath.cut);
    return cuts;
}

LightpathSearch::Query Placer::query(int service, FreeSlots slots, double limit, Bias bias) const {
    LightpathSearch::Query query{service, slots, limit, bias};
    query.most_ways = hurries_ ? tuning::hurried_ways : tuning::most_ways;
    query.retries = problem_.restores() && !is_small_ ? tuning::restored_retries : query.retries;
    if (problem_.is_paired(service) && !is_small_) {
        query.risks_loops = true;
        query.retries = tuning::placed_pair_retries;
    }
    return query;
}

// The same stops, at what a lightpath of this service would add to the energy.
Stops& Placer::at_the_margin(int service, int cut, Stops& stops) {
    if (!problem_.restores() && !problem_.has_stock())
        return stops;
    const Service& ends = problem_.services()[service];
    // A dearer mode may spare the service its spares, which only a trial shows.
    const bool gambles =
        cut == intact && problem_.is_restored(service) && rng_.chance(tuning::gambling);
    const auto price_ends = [&](int node) {
        for (const int mode : problem_.modes_of(problem_.tier_of(service))) {
            const double price = layout().transceivers().marginal(cut, node, mode);
            const double trifle = tuning::spare_trifle * problem_.modes()[mode].price;
            end_prices_[(node * problem_.modes().size()) + mode] =
                gambles ? price * rng_.uniform() : std::max(price, trifle);
        }
        ++work_;
    };
    tolls_ = stops.tolls();
    for (const int node : problem_.candidates())
        if (tolls_[node] < infinity) {
            // A working lightpath is hard to move again, once restorations have booked its slots.
            if (editor_.softness().sites > 0)
                tolls_[node] =
                    editor_.marginal_site_cost(node) * (cut == intact ? tuning::sticking : 1);
            price_ends(node);
        }
    price_ends(ends.source);
    price_ends(ends.target);
    marginal_.set_tolls(tolls_);
    marginal_.set_prices(end_prices_, cut == intact ? 1 : tuning::restoration_slots, cut);
    return marginal_;
}

std::optional<Lightpath> Placer::find_restoration(LightpathSearch::Query query, int cut,
                                                  Stops& stops) {
    surcharges_.assign(query.bias.surcharges.begin(), query.bias.surcharges.end());
    surcharges_.resize(problem_.links());
    for (double& surcharge : surcharges_)
        surcharge *= tuning::restoration_slots;
    for (const int link : problem_.cuts().links(cut))
        surcharges_[link] = infinity;
    query.bias.surcharges = surcharges_;
    query.bias.barred_modes = is_small_ ? query.bias.barred_modes : 0;
    auto found = search_.find(query, at_the_margin(query.service, cut, stops));
    if (!found)
        return found;
    return Lightpath{std::move(found->segments), Role::restoration, cut};
}

bool Placer::fits_alone(int service, Stops& stops) {
    const Circuit& circuit = layout().circuit(service);
    auto alone =
        query(service, circuit.empty() ? empty_.free_slots(intact) : FreeSlots(), infinity, {});
    alone.retries = std::max(alone.retries, LightpathSearch::Query().retries);
    if (circuit.empty())
        return search_.find(alone, stops).has_value();
    if (problem_.is_paired(service))
        return problem_.live(service).empty()
                   ? pairs_.find(alone, stops, tuning::trap_branches).has_value()
                   : pairs_.find_beside(circuit.front(), alone, stops).has_value();
    const std::vector<int> cuts = open_cuts(service);
    return std::all_of(cuts.begin(), cuts.end(),
                       [&](int cut) { return find_restoration(alone, cut, stops).has_value(); });
}

// Adds a lightpath on free slots, if it finds some and stops only where it may.
bool Placer::fit_in(int service, Lightpath lightpath, const Stops& stops) {
    for (Segment& segment : lightpath.segments) {
        const bool may_start = &segment == &lightpath.segments.front() ||
                               stops.tolls()[problem_.source(segment.links.front())] < infinity;
        const int slot = may_start ? snuggest_slot(problem_, layout(), segment, lightpath.cut) : -1;
        if (slot < 0)
            return false;
        layout().tune(segment, slot, lightpath.cut);
    }
    editor_.add(service, std::move(lightpath));
    return true;
}

// Adds a lightpath, and lifts those in its way.
bool Placer::force_in(int service, Lightpath lightpath) {
    const auto harm = [&](int owner) {
        const bool must_stay = editor_.is_lifted(owner) || !problem_.live(owner).empty();
        const auto lightpaths = static_cast<double>(layout().circuit(owner).size());
        return must_stay ? infinity : lightpaths * (1 + (tuning::grudge * grudges_[owner]));
    };
    for (Segment& segment : lightpath.segments) {
        Eviction eviction = least_eviction(problem_, layout(), segment, lightpath.cut, harm, rng_);
        work_ += std::ssize(segment.links) * problem_.capacity(segment.links.front()) / 25;
        if (eviction.first_slot < 0)
            return false;
        segment.first_slot = eviction.first_slot;
        segment.fibres = std::move(eviction.fibres);
        for (const int evicted : eviction.services)
            editor_.lift(evicted);
        for (const auto& [booker, cut] : layout().bookers(segment))
            if (lightpath.cut == intact || cut == lightpath.cut)
                editor_.lift_restoration(booker, cut);
    }
    editor_.add(service, std::move(lightpath));
    return true;
}

bool Placer::place_working(int service, Stops& stops, double limit, Bias bias) {
    if (!layout().circuit(service).empty())
        return true;
    auto found = search_.find(query(service, layout().free_slots(intact), limit, bias),
                              at_the_margin(service, intact, stops));
    return found && fit_in(service, std::move(*found), stops);
}

// On a bridge the two may have counted on the same slots, so the backup may be left out.
void Placer::place_pair(int service, Stops& stops, double limit, Bias bias) {
    const int branches = limit < infinity ? tuning::pair_branches : tuning::trap_branches;
    auto pair = pairs_.find(query(service, layout().free_slots(intact), limit, bias),
                            at_the_margin(service, intact, stops), hurries_ ? 2 : branches);
    if (pair && fit_in(service, std::move(pair->front()), stops))
        fit_in(service, std::move(pair->back()), stops);
}

void Placer::place_backup(int service, Stops& stops, double limit, Bias bias) {
    auto found = pairs_.find_beside(layout().circuit(service).front(),
                                    query(service, layout().free_slots(intact), limit, bias),
                                    at_the_margin(service, intact, stops));
    if (found)
        fit_in(service, std::move(*found), stops);
}

// A working lightpath that has moved a little can keep most of its restorations. That saves their
// searches, and they already suit the spares. One with another mode needs others.
void Placer::keep_restorations(int service, const Stops& stops) {
    const Circuit& old = editor_.circuit_before(service);
    const auto first_mode = [](const Circuit& circuit) {
        return circuit.front().segments.front().mode;
    };
    const Circuit& now = layout().circuit(service);
    if (old.size() <= 2 || now.size() > 1 || !problem_.live(service).empty() ||
        !rng_.chance(tuning::keeping))
        return;
    const std::vector<int> cuts = open_cuts(service);
    for (const Lightpath& lightpath : old) {
        const bool suits = first_mode(old) == first_mode(now) ||
                           lightpath.segments.front().mode == first_mode(now);
        if (suits && std::find(cuts.begin(), cuts.end(), lightpath.cut) != cuts.end())
            fit_in(service, lightpath, stops);
    }
}

void Placer::resume_restorations(int service) {
    for (const Lightpath& lightpath : problem_.earlier_restorations(service)) {
        const std::vector<int> cuts = open_cuts(service);
        if (std::find(cuts.begin(), cuts.end(), lightpath.cut) != cuts.end() &&
            layout().has_room_for(lightpath))
            editor_.add(service, lightpath);
    }
}

void Placer::place_restorations(int service, Stops& stops, double limit, Bias bias) {
    const double most = editor_.energy() + limit + (tuning::leeway * problem_.unit_cost());
    std::vector<int> cuts = open_cuts(service);
    rng_.shuffle(cuts);
    for (const int cut : cuts) {
        auto found = find_restoration(
            query(service, layout().free_slots(cut), most - editor_.energy(), bias), cut, stops);
        if (found)
            fit_in(service, std::move(*found), stops);
        else if (limit < infinity)
            return;
    }
}

bool Placer::place(int service, Stops& stops, double limit, Bias bias) {
    const Protection protection = problem_.services()[service].protection;
    if (protection == Protection::none)
        return place_working(service, stops, limit, bias);
    const double most = editor_.energy() + limit;
    if (protection == Protection::dedicated && layout().circuit(service).empty()) {
        place_pair(service, stops, limit, bias);
        // Under a limit, a service without its backup is of no use to the move.
        if (limit < infinity && layout().circuit(service).empty())
            return false;
    }
    if (!place_working(service, stops, limit, bias))
        return false;
    if (protection == Protection::restore && limit < infinity)
        keep_restorations(service, stops);
    if (protection == Protection::restore)
        place_restorations(service, stops, most - editor_.energy(), bias);
    else if (!editor_.is_complete(service))
        place_backup(service, stops, most - editor_.energy(), bias);
    return true;
}

bool Placer::force(int service, Stops& stops, double limit, Bias bias) {
    const Circuit& circuit = layout().circuit(service);
    const LightpathSearch::Query alone{service, empty_.free_slots(intact), limit, bias};
    const std::vector<int> cuts = open_cuts(service);
    const bool is_paired = problem_.is_paired(service);
    Circuit wanted;
    const auto want = [&](std::optional<Lightpath> found) {
        if (found)
            wanted.push_back(std::move(*found));
    };
    if (circuit.empty() && is_paired)
        wanted = pairs_.find(alone, at_the_margin(service, intact, stops), tuning::pair_branches)
                     .value_or(Circuit());
    if (circuit.empty() && wanted.empty()) {
        want(search_.find(alone, at_the_margin(service, intact, stops)));
    } else if (circuit.size() == 1 && is_paired) {
        want(pairs_.find_beside(circuit.front(), alone, at_the_margin(service, intact, stops)));
    } else if (!cuts.empty()) {
        // Half of the time it keeps clear of the working lightpaths, which are dear to move.
        const int cut = rng_.pick(cuts);
        FreeSlots slots = (rng_.chance(0.5) ? layout() : empty_).free_slots(cut);
        slots.overlay.taken = nullptr;
        want(find_restoration(query(service, slots, limit, bias), cut, stops));
    }
    if (wanted.empty() || !force_in(service, std::move(wanted.front())))
        return false;
    if (wanted.size() > 1)
        force_in(service, std::move(wanted.back()));
    return place(service, stops, limit, bias);
}

void Placer::repack(Stops& stops) {
    std::vector<std::tuple<Role, double, int, const Lightpath*>> order;
    for (const int service : editor_.waiting())
        for (const Lightpath& lightpath :
             std::span(editor_.circuit_before(service)).subspan(problem_.live(service).size())) {
            std::ptrdiff_t size = 0;
            for (const Segment& segment : lightpath.segments)
                size = std::max(size,
                                std::ssize(segment.links) * problem_.modes()[segment.mode].slots);
            order.emplace_back(lightpath.role,
                               -static_cast<double>(size) * (1 + (0.2 * rng_.uniform())), service,
                               &lightpath);
        }
    std::sort(order.begin(), order.end());
    for (const auto& [role, rank, service, lightpath] : order) {
        const std::vector<int> cuts = open_cuts(service);
        const Circuit& circuit = layout().circuit(service);
        const auto has_old_route = [&, service = service] {
            const auto &old = editor_.circuit_before(service).front().segments,
                       &now = circuit.front().segments;
            return std::equal(
                old.begin(), old.end(), now.begin(), now.end(),
                [](const Segment& a, const Segment& b) { return a.links == b.links; });
        };
        if (role == Role::working && !fit_in(service, *lightpath, stops))
            place_working(service, stops, infinity);
        else if ((role == Role::backup && !circuit.empty() && has_old_route()) ||
                 std::find(cuts.begin(), cuts.end(), lightpath->cut) != cuts.end())
            fit_in(service, *lightpath, stops);
    }
}

void Placer::note_ease(int service, bool was_easy) {
    grudges_[service] += tuning::grudge_rate * ((was_easy ? 0 : 1) - grudges_[service]);
}

} // namespace waveplace::design
