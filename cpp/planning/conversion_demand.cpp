#include "planning/conversion_demand.h"

#include "simulation/segment_assigner.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <string_view>
#include <unordered_map>
#include <utility>

namespace waveplace {
namespace {

// Calls save(node) for each node of one route at which a further site would carry the call.
template <class Save>
void for_each_unblocking_site(Stops route, const Converters& converts, Save save) {
    int reach = route.front().furthest;
    for (const Trace::Stop& stop : route.subspan(1))
        reach = stop.place <= reach && converts[stop.node] != 0 ? stop.furthest : reach;
    int goal = Trace::destination; // the earliest place from which the sites get the call there
    for (auto at = route.size() - 1; at > 0 && route[at].furthest >= goal; --at) {
        if (converts[route[at].node] != 0)
            goal = route[at].place;
        else if (route[at].place <= reach)
            save(route[at].node);
    }
}

} // namespace

ConversionDemand::ConversionDemand(const SimulationConfig& config, const CostModel& cost_model,
                                   const Candidate& candidate)
    : nodes_(config.table->nodes()) {
    if (config.optics.reach == 0)
        return;
    const Equipment everywhere =
        cost_model.equipment(config, candidate.at(cost_model.everywhere()));
    Spectrum idle(config.optics, everywhere.fibres, config.is_elastic, Rules{}, Rng(0));
    const Pools pools(everywhere.units);
    SegmentAssigner assigner(config, everywhere, idle, pools);
    const RouteTable& table = *candidate.routes;
    std::vector<Trace::Stop> stops;
    std::vector<Call> listed;
    std::vector<Path> paths;
    for (int pair = 0; pair < table.pairs(); ++pair) {
        table.list_routes(pair, paths);
        const auto on_any = [&](auto fits) {
            return std::any_of(paths.begin(), paths.end(), fits);
        };
        for (const Rate& rate : config.rates) {
            if (on_any([&](Path path) { return assigner.fits(path, rate); }) ||
                !on_any([&](Path path) { return assigner.at_every_site(path, rate); }))
                continue;
            const std::size_t first = stops.size();
            for (const Path path : paths)
                assigner.list_stops(path, rate, stops);
            // Whole numbers add up exactly, in any order.
            const double share = rate.share * table.traffic(pair) / table.routes()->total_traffic();
            listed.push_back(
                {first, stops.size() - first, out_of_reach_weight * std::ceil(1e6 * share)});
        }
    }
    std::vector<std::pair<Stops, double>> calls;
    calls.reserve(listed.size());
    for (const Call& call : listed)
        calls.emplace_back(Stops(stops).subspan(call.first, call.stops), call.weight);
    merge(calls);
}

void ConversionDemand::add(std::span<const Trace> traces) {
    std::vector<std::pair<Stops, double>> calls;
    for (const Trace& trace : traces) {
        unservable_ += static_cast<double>(trace.unservable);
        Stops rest = trace.stops;
        for (std::size_t at = 0; at < trace.entries.size(); ++at) {
            const std::uint32_t count = trace.entries[at].stops;
            if (count > 0 && at >= trace.warm_up)
                calls.emplace_back(rest.first(count), 1);
            rest = rest.subspan(count);
        }
    }
    merge(calls);
}

void ConversionDemand::merge(const std::vector<std::pair<Stops, double>>& calls) {
    std::unordered_map<std::string_view, std::size_t> known;
    known.reserve(calls.size());
    for (const auto& [stops, weight] : calls) {
        const std::string_view bytes(reinterpret_cast<const char*>(stops.data()),
                                     stops.size_bytes());
        const auto [entry, is_new] = known.try_emplace(bytes, calls_.size());
        if (is_new) {
            calls_.push_back({.first = stops_.size(), .stops = stops.size(), .weight = 0});
            stops_.insert(stops_.end(), stops.begin(), stops.end());
        }
        calls_[entry->second].weight += weight;
    }
}

double ConversionDemand::lost(const Sites& sites, Control& control,
                              std::vector<double>* saved_by) const {
    const Converters converts = mark(nodes_, sites);
    const std::size_t parts = parts_for(stops_.size());
    std::vector<double> sums(parts);
    std::vector<std::vector<double>> saved(parts);
    parallel_for(parts, control, [&](std::size_t part, int) {
        const std::size_t first = calls_.size() * part / parts;
        const auto calls =
            std::span(calls_).subspan(first, (calls_.size() * (part + 1) / parts) - first);
        sums[part] = lost_of(calls, converts, saved_by != nullptr ? &saved[part] : nullptr);
    });
    control.throw_if_stopped();
    if (saved_by != nullptr) {
        saved_by->assign(nodes_, 0);
        for (const std::vector<double>& part : saved)
            for (int node = 0; node < nodes_; ++node)
                (*saved_by)[node] += part[node];
    }
    return std::accumulate(sums.begin(), sums.end(), unservable_);
}

double ConversionDemand::lost_of(std::span<const Call> calls, const Converters& converts,
                                 std::vector<double>* saved_by) const {
    std::vector<const Call*> last_saved(nodes_); // so that no call counts twice for one node
    if (saved_by != nullptr)
        saved_by->assign(nodes_, 0);
    std::vector<int> conversions;
    double sum = 0;
    for (const Call& call : calls) {
        Stops stops = Stops(stops_).subspan(call.first, call.stops);
        if (find_conversions(stops, [&](int node) { return converts[node] != 0; }, conversions))
            continue;
        sum += call.weight;
        while (saved_by != nullptr && !stops.empty()) {
            std::size_t size = 1;
            while (size < stops.size() && stops[size].place != 0)
                ++size;
            for_each_unblocking_site(stops.first(size), converts, [&](int node) {
                if (std::exchange(last_saved[node], &call) != &call)
                    (*saved_by)[node] += call.weight;
            });
            stops = stops.subspan(size);
        }
    }
    return sum;
}

} // namespace waveplace
