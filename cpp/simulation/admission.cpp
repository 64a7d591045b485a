#include "simulation/admission.h"

#include <algorithm>
#include <type_traits>
#include <utility>

namespace waveplace {

Admission::Admission(const SimulationConfig& config, const Equipment& equipment, Rng rng,
                     bool records_trace)
    : config_(config), equipment_(equipment),
      spectrum_(config.optics, equipment.fibres, config.is_elastic, config.rules, rng),
      pools_(equipment.units), assigner_(config, equipment, spectrum_, pools_),
      ranks_routes_(config.rules.route_choice == RouteChoice::least_loaded &&
                    config.table->most_alternates() > 0),
      spare_hops_(config.table->most_hops() + 1), records_trace_(records_trace) {
    if (config.is_elastic)
        return;
    const auto segment_ends = equipment.conversion == Conversion::unlimited
                                  ? equipment.converts
                                  : std::vector<std::uint8_t>(equipment.converts.size());
    const bool splits = std::count(segment_ends.begin(), segment_ends.end(), 1) > 0;
    // FirstFit would hide from a trace the calls that unlimited converters carry.
    has_first_fit_ = config.rules.assignment == Assignment::first_fit && !ranks_routes_ &&
                     !(splits && (records_trace || config.rules.conversion_range)) &&
                     spectrum_.words() <= 8;
    if (has_first_fit_)
        use_loops<FirstFit>(segment_ends);
    else if (spectrum_.words() <= 8)
        use_loops<AnyFit>(segment_ends);
    else
        loops_.emplace<AnyFit<0>>(spectrum_, config, segment_ends);
}

template <template <int> class Loops>
void Admission::use_loops(const std::vector<std::uint8_t>& segment_ends) {
    if (spectrum_.words() == 1)
        loops_.emplace<Loops<1>>(spectrum_, config_, segment_ends);
    else if (spectrum_.words() == 2)
        loops_.emplace<Loops<2>>(spectrum_, config_, segment_ends);
    else if (spectrum_.words() == 4)
        loops_.emplace<Loops<4>>(spectrum_, config_, segment_ends);
    else
        loops_.emplace<Loops<8>>(spectrum_, config_, segment_ends);
}

void Admission::offer(const Batch& batch) {
    connections_.resize(batch.calls);
    batch_ = batch;
    if (ranks_routes_)
        list_ahead();
    std::visit([&](auto& loops) { offer(batch, loops); }, loops_);
    if (is_counting_)
        counted_ += std::ssize(batch.pairs);
    if (config_.is_elastic)
        for (const int rate : batch.rates)
            count_one(statistics_.offered_by_rate, rate);
}

template <int Words>
void Admission::offer(const Batch& batch, FirstFit<Words>& first_fit) {
    first_fit.carry(batch, [this](const Event& event) {
        if (event.arrives())
            admit(event, true);
        else
            release(event);
    });
}

template <int Words>
void Admission::offer(const Batch& batch, AnyFit<Words>& any_fit) {
    any_fit.reserve(batch.calls);
    for (const Event& event : batch.events) {
        if (event.arrives())
            admit(event, false, [&](Path path) {
                const bool fits = any_fit.connect(event.call, path);
                statistics_.slots_taken += fits ? std::ssize(path) : 0;
                return fits;
            });
        else if (!any_fit.release(event.call) || records_trace_)
            release(event);
    }
}

void Admission::offer(const Batch& batch, std::monostate& /*none*/) {
    for (const Event& event : batch.events)
        if (event.arrives())
            admit(event, false);
        else
            release(event);
}

void Admission::admit(const Event& event, bool first_route_failed) {
    // stop_counting() takes FirstFit to have carried every call on its first route.
    statistics_.slots_taken -= first_route_failed ? static_cast<int>(event.route.hops()) : 0;
    const Rate& rate = config_.rates[batch_.rates[event.before]];
    admit(event, first_route_failed, [&](Path path) {
        if (equipment_.conversion == Conversion::unlimited)
            return assigner_.at_every_site(path, rate) && connect(event, path);
        return equipment_.conversion == Conversion::sparing && assigner_.unbroken(path, rate) &&
               connect(event, path);
    });
}

// plain(route) carries the call if the rule of conversion lets it go without a pool's units.
template <class Plain>
void Admission::admit(const Event& event, bool skips_first, Plain plain) {
    const auto rate = [&]() -> const Rate& { return config_.rates[batch_.rates[event.before]]; };
    if (records_trace_)
        record_in_trace(event, rate());
    const bool is_narrowest = equipment_.conversion == Conversion::narrowest;
    int choice = first_route_that(event, skips_first && !is_narrowest, [&](Path path) {
        return plain(path) ||
               (is_narrowest && assigner_.narrowest(path, rate()) && connect(event, path));
    });
    // Sparing calls convert only if no route is free without that.
    if (choice < 0 && equipment_.conversion == Conversion::sparing)
        choice = first_route_that(event, false, [&](Path path) {
            return assigner_.furthest(path, rate()) && connect(event, path);
        });
    if (choice < 0)
        record_loss(event, batch_.rates[event.before]);
    else if (choice > 0)
        count_one(statistics_.choices, choice - 1);
}

// Returns the place in the pair's list of the first route on which the attempt succeeds, or -1.
// In order, most calls take their first route and never list the others.
template <class Attempt>
int Admission::first_route_that(const Event& event, bool skips_first, Attempt attempt) {
    if (!ranks_routes_ && !skips_first && attempt(config_.table->route(event.route)))
        return 0;
    const std::span<const Path> paths = routes_of(event);
    const auto routes = static_cast<int>(paths.size());
    if (!ranks_routes_) {
        for (int choice = 1; choice < routes; ++choice)
            if (attempt(paths[choice]))
                return choice;
        return -1;
    }
    // A rank is the room, and below that the place in the list counted down.
    ranks_.resize(std::max(ranks_.size(), paths.size()));
    for (int choice = 0; choice < routes; ++choice)
        ranks_[choice] = (std::int64_t{spectrum_.occupancy().least_room(paths[choice])} << 32) |
                         (routes - choice);
    for (int left = routes; left > 0; --left) {
        std::int64_t best = 0;
        for (int choice = 0; choice < routes; ++choice)
            best = std::max(best, ranks_[choice]);
        const int choice = routes - static_cast<int>(best & 0xffffffff);
        if (attempt(paths[choice]))
            return choice;
        ranks_[choice] = 0;
    }
    return -1;
}

// Ranking reads every route of every call. Listed together, their cache misses overlap.
void Admission::list_ahead() {
    paths_.clear();
    first_paths_.assign(1, 0);
    for (const int pair : batch_.pairs) {
        config_.table->append_routes(pair, paths_);
        first_paths_.push_back(paths_.size());
    }
    for (const Path path : paths_) {
        prefetch(&path.front());
        prefetch(&path.back());
    }
}

// As the pair lists them.
std::span<const Path> Admission::routes_of(const Event& event) {
    if (ranks_routes_)
        return {paths_.data() + first_paths_[event.before],
                paths_.data() + first_paths_[event.before + 1]};
    if (const int pair = batch_.pairs[event.before]; std::exchange(listed_, pair) != pair)
        config_.table->list_routes(pair, paths_);
    return paths_;
}

// Takes the segments that were just assigned, and returns true.
bool Admission::connect(const Event& event, Path path) {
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
        statistics_.slots_taken += std::int64_t{end - at} * format->slots;
        for (; at < end; ++at)
            hops[at] = {spectrum_.take(path[at], slot, format->slots), path[at], -1};
        if (end < std::ssize(path) && equipment_.conversion != Conversion::unlimited)
            pools_.take(hops[end - 1].unit = config_.table->links()[path[end]].source,
                        clock(event));
        if (config_.is_elastic)
            count_one(statistics_.modulations, format->modulation);
    }
    if (spectrum_.occupancy().is_kept())
        update_occupancy({hops, path.size()}, 1);
    return true;
}

void Admission::release(const Event& event) {
    const Connection connection = std::exchange(connections_[event.call], {});
    if (connection.is_traced)
        trace_.entries.push_back({.call = event.call, .stops = 0});
    if (connection.hops == 0)
        return;
    const auto hops = std::span(hops_).subspan(connection.first_hop, connection.hops);
    if (spectrum_.occupancy().is_kept())
        update_occupancy(hops, -1);
    for (const Hop& hop : hops) {
        spectrum_.release(hop.channel);
        if (hop.unit >= 0)
            pools_.release(hop.unit, clock(event));
    }
    spare_hops_[connection.hops].push_back(connection.first_hop);
}

// Hops in a row that hold the same slots are counted at once.
void Admission::update_occupancy(std::span<const Hop> hops, int change) {
    Occupancy& occupancy = spectrum_.occupancy();
    for (const Hop& hop : hops)
        occupancy.count_on_link(hop.link, change * hop.channel.width);
    const auto slots_of = [&](const Hop& hop) {
        return std::pair<int, int>(spectrum_.place(hop.link, hop.channel).slot, hop.channel.width);
    };
    for (auto hop = hops.begin(); occupancy.counts_slots() && hop != hops.end();) {
        const auto slots = slots_of(*hop);
        const auto next =
            std::find_if(hop + 1, hops.end(), [&](const Hop& x) { return slots_of(x) != slots; });
        occupancy.count_on_slots(slots.first, slots.second, change * static_cast<int>(next - hop));
        hop = next;
    }
}

// The call's cause is that of the route which came nearest to carrying it, the earliest of them.
void Admission::record_loss(const Event& event, int rate) {
    if (!is_counting_)
        return;
    SegmentAssigner::Failure nearest{.cause = Loss::reach, .link = -1};
    for (const Path path : routes_of(event))
        if (const auto failure = assigner_.diagnose(path, config_.rates[rate], nearest.cause);
            failure.cause > nearest.cause)
            nearest = failure;
    count_one(statistics_.losses, static_cast<int>(nearest.cause));
    count_one(statistics_.lost_by_rate, rate);
    count_one(statistics_.lost_by_hops, event.route.hops());
    if (nearest.link >= 0)
        count_one(statistics_.tightest_links, nearest.link);
    if (nearest.cause == Loss::full_link)
        count_one(statistics_.full_links, nearest.link);
    lost_pairs_.push_back(batch_.pairs[event.before]);
}

void Admission::record_in_trace(const Event& event, const Rate& rate) {
    if (assigner_.fits(config_.table->route(event.route), rate))
        return;
    std::span<const Path> paths = routes_of(event);
    const auto fits = [&](Path path) { return assigner_.fits(path, rate); };
    if (std::any_of(paths.begin() + 1, paths.end(), fits))
        return;
    std::vector<Path> ranked;
    if (ranks_routes_) {
        ranked.assign(paths.begin(), paths.end());
        std::stable_sort(ranked.begin(), ranked.end(), [&](Path a, Path b) {
            return spectrum_.occupancy().least_room(a) > spectrum_.occupancy().least_room(b);
        });
        paths = ranked;
    }
    const std::size_t before = trace_.stops.size();
    for (const Path path : paths)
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
    const auto add_from = [&]<class Loops>(const Loops& loops) {
        if constexpr (!std::is_same_v<Loops, std::monostate>) {
            const Path path = loops.route(arrival);
            for (int hop = 0; hop < std::ssize(path); ++hop)
                found.push_back({path[hop], 0, loops.wavelength(arrival.call, hop), 1, false});
        }
    };
    std::visit(add_from, loops_);
    return found;
}

void Admission::start_counting() {
    is_counting_ = true;
    statistics_ = {};
    trace_.warm_up = trace_.entries.size();
    trace_.unservable = 0;
}

CallStatistics Admission::stop_counting(const Counts& offered_by_hops) {
    for (int hops = 0; has_first_fit_ && hops < std::ssize(offered_by_hops); ++hops)
        statistics_.slots_taken += hops * offered_by_hops[hops];
    statistics_.levels = pools_.levels(counted_);
    trace_.calls_at_once = static_cast<int>(connections_.size());
    trace_.offered = counted_;
    trace_.lost = std::ssize(lost_pairs_);
    return std::move(statistics_);
}

} // namespace waveplace
