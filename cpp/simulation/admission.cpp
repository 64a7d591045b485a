#include "simulation/admission.h"

#include <algorithm>
#include <type_traits>
#include <utility>

namespace waveplace {

Admission::Admission(const SimulationConfig& config, const Equipment& equipment, Rng rng,
                     bool records_trace)
    : config_(config), equipment_(equipment),
      spectrum_(config.optics, equipment.fibres, config.is_elastic, config.assignment, rng),
      pools_(equipment.units), assigner_(config, equipment, spectrum_, pools_),
      splits_first_routes_(equipment.conversion == Conversion::unlimited &&
                           std::count(equipment.converts.begin(), equipment.converts.end(), 1) > 0),
      spare_hops_(config.table->most_hops() + 1), records_trace_(records_trace) {
    // A trace must also see the calls that unlimited converters carry.
    if (config.is_elastic || config.assignment != Assignment::first_fit ||
        (records_trace && splits_first_routes_))
        return;
    const auto segment_ends = splits_first_routes_
                                  ? equipment.converts
                                  : std::vector<std::uint8_t>(equipment.converts.size());
    if (spectrum_.words() == 1)
        first_fit_.emplace<FirstFit<1>>(spectrum_, config, segment_ends);
    else if (spectrum_.words() == 2)
        first_fit_.emplace<FirstFit<2>>(spectrum_, config, segment_ends);
    else if (spectrum_.words() == 4)
        first_fit_.emplace<FirstFit<4>>(spectrum_, config, segment_ends);
    else if (spectrum_.words() == 8)
        first_fit_.emplace<FirstFit<8>>(spectrum_, config, segment_ends);
}

void Admission::offer(const Batch& batch) {
    connections_.resize(batch.calls);
    batch_ = batch;
    std::visit([&](auto& first_fit) { offer(batch, first_fit); }, first_fit_);
    if (is_counting_)
        counted_ += std::ssize(batch.pairs);
    if (config_.is_elastic)
        for (const int rate : batch.rates)
            count_one(statistics_.offered_by_rate, rate);
}

template <int Words>
void Admission::offer(const Batch& batch, FirstFit<Words>& first_fit) {
    first_fit.carry(batch, [this](const Event& event) { handle(event, true); });
}

void Admission::offer(const Batch& batch, std::monostate& /*none*/) {
    for (const Event& event : batch.events)
        handle(event, false);
}

void Admission::handle(const Event& event, bool first_route_failed) {
    if (event.arrives())
        admit(event, first_route_failed);
    else
        release(event);
}

void Admission::admit(const Event& event, bool first_route_failed) {
    const int rate = batch_.rates[event.before];
    const int choice = find_route(event, config_.rates[rate], first_route_failed);
    if (choice < 0) {
        record_loss(event, rate);
    } else if (choice == 0) {
        connect(event, config_.table->route(event.route));
    } else {
        count_one(statistics_.choices, choice - 1);
        connect(event, paths_[choice]);
    }
}

// Returns the number of the route whose segments were just assigned, or -1. Most calls take their
// first route, and never list the others.
int Admission::find_route(const Event& event, const Rate& rate, bool first_route_failed) {
    bool is_listed = false;
    const auto first_that = [&](auto rule, bool skips_first) {
        if (!skips_first && (assigner_.*rule)(config_.table->route(event.route), rate))
            return 0;
        if (!std::exchange(is_listed, true))
            config_.table->list_routes(batch_.pairs[event.before], paths_);
        for (int choice = 1; choice < std::ssize(paths_); ++choice)
            if ((assigner_.*rule)(paths_[choice], rate))
                return choice;
        return -1;
    };
    if (records_trace_)
        record_in_trace(event, rate);
    if (equipment_.conversion == Conversion::unlimited)
        return first_that(&SegmentAssigner::at_every_site, first_route_failed);
    if (equipment_.conversion == Conversion::narrowest)
        return first_that(&SegmentAssigner::narrowest, false);
    // Sparing calls convert only if no route is free without that.
    const int choice = first_that(&SegmentAssigner::unbroken, first_route_failed);
    return choice >= 0 ? choice : first_that(&SegmentAssigner::furthest, false);
}

void Admission::connect(const Event& event, Path path) {
    Connection& connection = connections_[event.call];
    connection.hops = path.size();
    if (std::vector<int>& spare = spare_hops_[path.size()]; !spare.empty()) {
        connection.first_hop = spare.back();
        spare.pop_back();
    } else {
        connection.first_hop = static_cast<int>(hops_.size());
        hops_.resize(hops_.size() + path.size());
    }
    Hop* const hops = &hops_[connection.first_hop];
    int at = 0;
    for (const auto [end, format, slot] : assigner_.segments()) {
        for (; at < end; ++at)
            hops[at] = {spectrum_.take(path[at], slot, format->slots), path[at], -1};
        if (end < std::ssize(path) && equipment_.conversion != Conversion::unlimited)
            pools_.take(hops[end - 1].unit = config_.table->links()[path[end]].source,
                        clock(event));
        if (config_.is_elastic)
            count_one(statistics_.modulations, format->modulation);
    }
}

void Admission::release(const Event& event) {
    const Connection connection = std::exchange(connections_[event.call], {});
    if (connection.is_traced)
        trace_.entries.push_back({.call = event.call, .stops = 0});
    if (connection.hops == 0)
        return;
    for (const Hop& hop : std::span(hops_).subspan(connection.first_hop, connection.hops)) {
        spectrum_.release(hop.channel);
        if (hop.unit >= 0)
            pools_.release(hop.unit, clock(event));
    }
    spare_hops_[connection.hops].push_back(connection.first_hop);
}

// The call's cause is that of the route which came nearest to carrying it, the earliest of them.
void Admission::record_loss(const Event& event, int rate) {
    if (!is_counting_)
        return;
    SegmentAssigner::Failure nearest{.cause = Loss::reach, .link = -1};
    for (const Path path : paths_)
        if (const auto failure = assigner_.diagnose(path, config_.rates[rate], nearest.cause);
            failure.cause > nearest.cause)
            nearest = failure;
    count_one(statistics_.losses, static_cast<int>(nearest.cause));
    count_one(statistics_.lost_by_rate, rate);
    if (nearest.link >= 0)
        count_one(statistics_.tightest_links, nearest.link);
    if (nearest.cause == Loss::full_link)
        count_one(statistics_.full_links, nearest.link);
    lost_pairs_.push_back(batch_.pairs[event.before]);
}

void Admission::record_in_trace(const Event& event, const Rate& rate) {
    if (assigner_.fits(config_.table->route(event.route), rate))
        return;
    config_.table->list_routes(batch_.pairs[event.before], paths_);
    const auto fits = [&](Path path) { return assigner_.fits(path, rate); };
    if (std::any_of(paths_.begin() + 1, paths_.end(), fits))
        return;
    const std::size_t before = trace_.stops.size();
    for (const Path path : paths_)
        assigner_.list_stops(path, rate, trace_.stops);
    if (const std::uint32_t stops = trace_.stops.size() - before; stops > 0) {
        trace_.entries.push_back({.call = event.call, .stops = stops});
        connections_[event.call].is_traced = true;
    } else {
        ++trace_.unservable;
    }
}

// An arrival sees the pools before it changes them.
std::int64_t Admission::clock(const Event& event) const {
    return is_counting_ ? counted_ + event.before + (event.arrives() ? 1 : 0) : 0;
}

std::vector<Hold> Admission::holds(const Event& arrival) const {
    std::vector<Hold> found;
    const Connection connection = connections_[arrival.call];
    for (const Hop& hop : std::span(hops_).subspan(connection.first_hop, connection.hops)) {
        const auto [fibre, slot] = spectrum_.place(hop.link, hop.channel);
        found.push_back({hop.link, fibre, slot, hop.channel.width, hop.unit >= 0});
    }
    const auto add_from = [&](const auto* first_fit) {
        for (int hop = 0; first_fit != nullptr && hop < static_cast<int>(arrival.route.hops());
             ++hop)
            if (const int slot = first_fit->wavelength(arrival.call, hop); slot >= 0)
                found.push_back({config_.table->route(arrival.route)[hop], 0, slot, 1, false});
    };
    add_from(std::get_if<FirstFit<1>>(&first_fit_));
    add_from(std::get_if<FirstFit<2>>(&first_fit_));
    add_from(std::get_if<FirstFit<4>>(&first_fit_));
    add_from(std::get_if<FirstFit<8>>(&first_fit_));
    return found;
}

void Admission::start_counting() {
    is_counting_ = true;
    statistics_ = {};
    trace_.warm_up = trace_.entries.size();
    trace_.unservable = 0;
}

CallStatistics Admission::stop_counting() {
    statistics_.levels = pools_.levels(counted_);
    trace_.calls_at_once = static_cast<int>(connections_.size());
    trace_.offered = counted_;
    trace_.lost = std::ssize(lost_pairs_);
    return std::move(statistics_);
}

} // namespace waveplace
