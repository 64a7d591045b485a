#include "design/packing.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <utility>

namespace waveplace::design {
namespace {

// Penalties and prices are in units of the mean price of a link.
constexpr double mean_worth = 3;
// Cycles take these in turn. Large steps suit a tight fit, and small ones an overload.
constexpr std::array grudge_steps{0.2, 0.05, 0.4, 0.1, 0.025};
constexpr double grudge_kept = 0.9;       // by an epoch
constexpr double link_price_step = 0.1;   // for as many evictions as the link has channels
constexpr double link_price_reset = 0.02; // how far an epoch takes a price back to 1
constexpr double most_loss = 1.4;         // of evicting several, over the newcomer's own penalty
constexpr double least_converter_price = 0.05;
constexpr double most_converter_price = 100;
constexpr double converter_price_step = 0.002;
constexpr int ample_allowance = 1 << 28;
constexpr double first_cut = 0.25; // of the allowance
constexpr double least_slack = 1.5;
constexpr double new_guide_chance = 0.3;
constexpr int corridor_uses = 8;
constexpr double price_scale = 1e-4; // takes a link's price to the graph's, in Problem::unit_cost

constexpr std::int64_t steps_in_epoch = 4;  // for each service
constexpr std::int64_t first_patience = 12; // likewise
constexpr std::int64_t most_patience = 300'000;
constexpr int most_failures = 7;

WavelengthSweep::Cost sweep_cost(double price) {
    return static_cast<WavelengthSweep::Cost>(std::min(price, 1e4) * 4096) + 1;
}

std::vector<Hop> hops_of(const Circuit& circuit) {
    std::vector<Hop> hops;
    for (const Lightpath& lightpath : circuit)
        for (const Segment& segment : lightpath.segments)
            for (const int link : segment.links)
                hops.push_back(
                    {link, segment.first_slot, !hops.empty() && link == segment.links.front()});
    return hops;
}

// Whether it carries more or costs less. The search makes little effort to break ties.
bool is_real_gain(Score score, const Score& before) {
    score.slots = before.slots;
    score.sites = before.sites;
    return score.beats(before);
}

} // namespace

bool Packing::suits(const Problem& problem) {
    return problem.modes().size() == 1 && problem.modes().front().slots == 1 &&
           !problem.protects() && !problem.has_stock() && !problem.has_signals();
}

Packing::Packing(const Problem& problem, Rng rng, Control& control)
    : problem_(problem), rng_(rng), tenants_(problem.services().size()),
      first_holder_(problem.links()), regenerated_(problem.nodes()), converter_price_(mean_worth),
      tolls_(problem.nodes(), WavelengthSweep::barred), link_prices_(problem.links(), 1),
      graph_(problem), stops_(problem, graph_), router_(problem, graph_),
      surcharges_(problem.links()), corridors_(problem), sweep_(problem) {
    graph_.set_prices(std::vector(problem.links(), price_scale * problem.unit_cost()), control);
    for (int link = 0; link < problem.links(); ++link)
        if (problem.spectrum_of(link) == link) {
            first_holder_[link] = holders_.size();
            holders_.resize(holders_.size() + problem.capacity(link), -1);
        }
    for (int service = 0; service < std::ssize(tenants_); ++service)
        score_.shortfall.unplaced += problem.weight(service);
    best_.shortfall.unplaced = std::numeric_limits<std::int64_t>::max();
    const double mean_weight =
        static_cast<double>(score_.shortfall.unplaced) / std::ssize(tenants_);
    // The sweep tells services apart by their penalties, so those should differ.
    for (int service = 0; service < std::ssize(tenants_); ++service)
        tenants_[service].worth = (mean_worth * problem.weight(service) / mean_weight) +
                                  (grudge_steps.front() * rng_.uniform());
}

bool Packing::is_resting() const {
    return failures_ >= most_failures || (is_best_full_ && best_converters_ == 0);
}

std::optional<std::vector<Circuit>> Packing::improve(const std::vector<Circuit>& circuits,
                                                     const Score& score, std::int64_t work,
                                                     Control& control) {
    const std::int64_t end = this->work() + work;
    for (int steps = 0; this->work() < end; ++steps) {
        // Within a cycle it keeps to its own course, which may yet lead further.
        if ((is_between_cycles_ || is_resting()) && is_real_gain(score, best_))
            adopt(circuits, control);
        if (!is_resting() && --epoch_steps_left_ < 0)
            start_epoch(control);
        if (is_resting() || ((steps % 64 == 0 || control.cut_short()) && control.stopped()))
            break;
        is_between_cycles_ = false;
        step();
        review();
    }
    return best_.beats(score) ? std::optional(best_circuits()) : std::nullopt;
}

// Goes on from these circuits, and keeps to their sites where it can. Grudges and prices stay.
void Packing::adopt(const std::vector<Circuit>& circuits, Control& control) {
    std::vector<double> tolls(problem_.nodes());
    for (int node = 0; node < problem_.nodes(); ++node)
        tolls[node] = problem_.site_cost(node) + (10 * price_scale * problem_.unit_cost());
    for (const Circuit& circuit : circuits)
        for (const Hop& hop : hops_of(circuit))
            if (hop.is_regenerated)
                tolls[problem_.source(hop.link)] = 0;
    stops_.set_tolls(tolls);
    for (int service = 0; service < std::ssize(tenants_); ++service)
        if (!tenants_[service].hops.empty())
            evict(service);
    waiting_.clear();
    for (int service = 0; service < std::ssize(tenants_); ++service) {
        if (service % 64 == 0 && control.stopped())
            return;
        Tenant& tenant = tenants_[service];
        const Circuit& circuit = circuits[service];
        tenant.guide = router_.find({service, {}}, stops_)
                           .value_or(circuit.empty() ? Lightpath{} : circuit.front());
        tenant.fewest_segments = static_cast<int>(tenant.guide.segments.size());
        tenant.uses_left = 0;
        if (!circuit.empty())
            place(service, hops_of(circuit));
        else if (tenant.fewest_segments > 0)
            waiting_.push_back(service);
    }
    note_best();
    failures_ = 0;
    start_cycle();
}

std::vector<Circuit> Packing::best_circuits() const {
    Layout layout(problem_); // which chooses the fibres
    std::vector<Circuit> circuits;
    for (int service = 0; service < std::ssize(tenants_); ++service) {
        std::vector<Segment> segments;
        for (const Hop& hop : tenants_[service].best_hops) {
            if (segments.empty() || hop.is_regenerated)
                segments.emplace_back().first_slot = hop.wavelength;
            segments.back().links.push_back(hop.link);
        }
        for (Segment& segment : segments)
            layout.tune(segment, segment.first_slot);
        if (!segments.empty())
            layout.add(service, {std::move(segments)});
        circuits.push_back(layout.circuit(service));
    }
    return circuits;
}

// The steps without a gain that make a stall. They double with each cycle that fails.
std::int64_t Packing::patience() const {
    const std::int64_t first = first_patience * std::ssize(tenants_);
    return std::max(first, std::min(first << failures_, most_patience));
}

// Notes what a step has gained. The allowance changes once all are carried, or the search stalls.
void Packing::review() {
    const Score before = best_;
    const bool has_gained = note_best() && is_real_gain(best_, before);
    has_cycle_gained_ |= has_gained;
    idle_steps_ = has_gained || score_.shortfall.unplaced < least_unplaced_ ? 0 : idle_steps_ + 1;
    least_unplaced_ = std::min(least_unplaced_, score_.shortfall.unplaced);
    const bool has_succeeded = waiting_.empty() && converters_ <= allowance_;
    if (has_succeeded && converters_ == 0)
        end_cycle();
    else if (has_succeeded || (has_gained && cut_ > 0))
        cut_allowance(converters_, cut_ > 0 ? cut_ : first_cut);
    else if (idle_steps_ > patience())
        leave_stall();
}

// In a cycle the allowance rises from none, for as long as more converters could pay. Then it falls
// below those of the best, by ever smaller cuts.
void Packing::leave_stall() {
    const bool is_rising = cut_ == 0;
    // If converters seem to be of little use, one last rise shows what any number of them can do.
    const bool is_last_rise =
        allowance_ > 0 ? converter_price_ < 1 : failures_ > 0 && best_converters_ == 0;
    const int waiting = std::min(static_cast<int>(waiting_.size()), 16);
    const int more =
        is_last_rise ? ample_allowance : std::min((3 * allowance_) + waiting, ample_allowance);
    const bool may_pay = is_best_full_ ? more < best_converters_ : allowance_ < ample_allowance;
    if (is_rising && may_pay && !problem_.candidates().empty())
        set_allowance(more);
    else if (is_rising && best_converters_ > 1)
        cut_allowance(best_converters_, first_cut);
    else if (!is_rising && best_converters_ * cut_ > 1)
        cut_allowance(best_converters_, cut_ / 4);
    else
        end_cycle();
}

void Packing::end_cycle() {
    failures_ = has_cycle_gained_ ? 0 : failures_ + 1;
    start_cycle();
}

void Packing::start_cycle() {
    grudge_step_ = grudge_steps[cycles_++ % grudge_steps.size()];
    is_between_cycles_ = true;
    has_cycle_gained_ = false;
    cut_ = 0;
    set_allowance(0);
}

void Packing::cut_allowance(int converters, double cut) {
    cut_ = cut;
    set_allowance(static_cast<int>(converters * (1 - cut)));
}

void Packing::set_allowance(int allowance) {
    allowance_ = allowance;
    idle_steps_ = 0;
    least_unplaced_ = std::numeric_limits<std::int64_t>::max();
}

void Packing::step() {
    work_ += 10;
    keep_to_allowance();
    if (waiting_.empty())
        return;
    std::swap(waiting_[rng_.below(static_cast<int>(waiting_.size()))], waiting_.back());
    const int service = waiting_.back();
    Tenant& tenant = tenants_[service];
    if (--tenant.uses_left < 0)
        redraw_corridor(service);
    if (allowance_ > 0)
        adjust_converter_price();
    const std::vector<Hop>& hops = sweep_.cheapest(
        tenant.corridor, std::span(tolls_).first(converters_ < allowance_ ? tolls_.size() : 0));
    work_ += std::ssize(tenant.corridor.arcs) * (64 + problem_.optics().wavelengths) / 256;
    find_evicted(hops);
    double loss = 0;
    for (const int other : evicted_)
        loss += penalty(other);
    if (hops.empty() || (evicted_.size() > 1 && loss > most_loss * penalty(service))) {
        tenant.grudge += grudge_step_;
        return;
    }
    waiting_.pop_back();
    for (const int other : evicted_) {
        evict(other);
        tenants_[other].grudge += grudge_step_ * (0.5 + rng_.uniform());
    }
    place(service, hops);
}

// Lists who must go to make room for the hops, and raises the prices of their links.
void Packing::find_evicted(const std::vector<Hop>& hops) {
    evicted_.clear();
    for (const Hop& hop : hops) {
        if (sweep_.penalty(hop.link, hop.wavelength) == 0)
            continue;
        link_price(hop.link) += link_price_step / problem_.capacity(hop.link);
        const std::span<int> held = holders(hop);
        const auto is_cheaper = [&](int a, int b) { return penalty(a) < penalty(b); };
        if (std::find_first_of(held.begin(), held.end(), evicted_.begin(), evicted_.end()) ==
            held.end())
            evicted_.push_back(*std::min_element(held.begin(), held.end(), is_cheaper));
    }
}

void Packing::redraw_corridor(int service) {
    Tenant& tenant = tenants_[service];
    const double scale = price_scale * problem_.unit_cost();
    const bool is_limited = problem_.modes().front().reach < unlimited ||
                            problem_.services()[service].max_length < unlimited;
    // A new guide lets the regenerators move. While the allowance lasts, one more of them may pay
    // for a way round dear links.
    if (is_limited && rng_.chance(new_guide_chance)) {
        const double rate =
            converters_ < allowance_ ? problem_.unit_cost() / converter_price_ : scale;
        for (int link = 0; link < problem_.links(); ++link)
            surcharges_[link] = 0.5 * rate * rng_.uniform() * link_price(link);
        if (auto guide = router_.find({service, {}, infinity, {surcharges_}}, stops_))
            tenant.guide = std::move(*guide);
    }
    // Most corridors are narrow, but any detour has its chance.
    const double slack = least_slack / std::sqrt(1 - rng_.uniform());
    corridors_.draw(tenant.corridor, service, tenant.guide, graph_, slack * scale, rng_);
    tenant.uses_left = corridor_uses;
    work_ += problem_.nodes() * std::ssize(tenant.guide.segments) / 2;
}

// The price settles where the allowance is used up half of the time, so that converters go to the
// services that gain most by them. A new site is dearer by its share of the cost.
void Packing::adjust_converter_price() {
    const bool is_used_up = converters_ >= allowance_;
    converter_price_ *= is_used_up ? 1 + converter_price_step : 1 - converter_price_step;
    converter_price_ = std::clamp(converter_price_, least_converter_price, most_converter_price);
    if (is_used_up)
        return;
    for (const int node : problem_.candidates()) {
        const double opening = (problem_.site_cost(node) / problem_.unit_cost()) + 0.01;
        tolls_[node] = sweep_cost(converter_price_ * (regenerated_[node] > 0 ? 1 : 1 + opening));
    }
}

void Packing::keep_to_allowance() {
    while (converters_ > allowance_) {
        const int service = rng_.below(static_cast<int>(tenants_.size()));
        if (tenants_[service].converters > 0)
            evict(service);
    }
}

bool Packing::note_best() {
    score_.cost = (segments_ * problem_.modes().front().cost(0)) + site_costs_;
    if (!score_.beats(best_))
        return false;
    best_ = score_;
    best_converters_ = converters_;
    is_best_full_ = waiting_.empty();
    for (const int service : moved_) {
        tenants_[service].best_hops = tenants_[service].hops;
        tenants_[service].has_moved = false;
    }
    moved_.clear();
    return true;
}

// Lets grudges and prices fade, and puts the prices into effect.
void Packing::start_epoch(Control& control) {
    double sum = 0;
    for (int link = 0; link < problem_.links(); ++link)
        sum += link_price(link);
    for (double& price : link_prices_)
        price = link_price_reset + ((1 - link_price_reset) * price * problem_.links() / sum);
    std::vector<double> scaled;
    for (int link = 0; link < problem_.links(); ++link) {
        sweep_.price(link) = sweep_cost(link_price(link));
        scaled.push_back(link_price(link) * price_scale * problem_.unit_cost());
    }
    graph_.set_prices(scaled, control);
    stops_.set_tolls(std::vector(stops_.tolls()));
    for (Tenant& tenant : tenants_)
        tenant.grudge *= grudge_kept;
    for (const Tenant& tenant : tenants_)
        for (const Hop& hop : tenant.hops)
            post_penalty(hop);
    // The distances take long to renew on a large network, and should not take most of the time.
    const std::int64_t renewal = std::int64_t{problem_.nodes()} * problem_.links() / 4;
    epoch_steps_left_ = std::max<std::int64_t>(steps_in_epoch * std::ssize(tenants_), renewal / 8);
    work_ += renewal;
}

void Packing::place(int service, const std::vector<Hop>& hops) {
    tenants_[service].hops = hops;
    count(service, 1);
}

void Packing::evict(int service) {
    count(service, -1);
    tenants_[service].hops.clear();
    waiting_.push_back(service);
}

// Takes what the service's hops need, or gives it back.
void Packing::count(int service, int sign) {
    Tenant& tenant = tenants_[service];
    const int sites = score_.sites;
    int segments = 1;
    for (const Hop& hop : tenant.hops) {
        const std::span<int> held = holders(hop);
        *std::find(held.begin(), held.end(), sign > 0 ? -1 : service) = sign > 0 ? service : -1;
        post_penalty(hop);
        if (hop.is_regenerated) {
            int& regenerated = regenerated_[problem_.source(hop.link)];
            score_.sites += int{regenerated + sign > 0} - int{regenerated > 0};
            regenerated += sign;
            ++segments;
        }
    }
    if (score_.sites != sites) {
        site_costs_ = 0; // summed anew, so that it rounds as the layout's does
        for (const int node : problem_.candidates())
            site_costs_ += regenerated_[node] > 0 ? problem_.site_cost(node) : 0;
    }
    const int converters = std::max(segments - tenant.fewest_segments, 0);
    tenant.converters = sign > 0 ? converters : 0;
    converters_ += sign * converters;
    segments_ += sign * segments;
    score_.shortfall.unplaced -= sign * problem_.weight(service);
    score_.slots += sign * std::ssize(tenant.hops);
    if (!std::exchange(tenant.has_moved, true))
        moved_.push_back(service);
}

// A wavelength costs what it takes to get it on the cheapest fibre.
void Packing::post_penalty(const Hop& hop) {
    WavelengthSweep::Cost least = WavelengthSweep::barred;
    for (const int holder : holders(hop))
        least = std::min(least, holder < 0 ? 0 : sweep_cost(penalty(holder)));
    sweep_.penalty(hop.link, hop.wavelength) = least;
}

std::span<int> Packing::holders(const Hop& hop) {
    const std::size_t fibres = problem_.optics().link_fibres[hop.link];
    const std::size_t first = first_holder_[problem_.spectrum_of(hop.link)];
    return {&holders_[first + (hop.wavelength * fibres)], fibres};
}

} // namespace waveplace::design
