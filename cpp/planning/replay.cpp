#include "planning/replay.h"

#include "planning/conversion_demand.h"
#include "simulation/call_statistics.h"

#include <algorithm>
#include <limits>
#include <utility>

namespace waveplace {

Replay::Replay(std::span<const Trace> traces, const Sites& sites, std::vector<int> least, int nodes,
               WorkBudget& budget)
    : budget_(budget), least_(std::move(least)) {
    std::vector<int> index_of(nodes, -1);
    for (int at = 0; at < std::ssize(sites); ++at)
        index_of[sites[at]] = at;
    for (const Trace& trace : traces)
        add(trace, index_of);
    held_.resize(stops_.size());
    std::vector<Counts> levels(sites.size());
    play(std::vector(sites.size(), Candidate::ample),
         [&](int site, int free) { count_one(levels[site], Candidate::ample - free); });
    ladder_ = UnitLadder(least_, levels);
}

// Keeps the calls that these sites could save, with only their stops at those sites.
void Replay::add(const Trace& trace, const std::vector<int>& index_of) {
    budget_.spend(static_cast<double>(trace.stops.size() + trace.entries.size()));
    constexpr auto none = std::numeric_limits<std::uint32_t>::max();
    std::vector<std::uint32_t> in_progress(trace.calls_at_once, none);
    const auto end = [&](std::uint32_t& first) {
        if (first != none)
            entries_.push_back({std::exchange(first, none), 0, false});
    };
    unsaved_ += static_cast<double>(trace.unservable);
    std::vector<int> conversions;
    Stops rest = trace.stops;
    for (std::size_t at = 0; at < trace.entries.size(); ++at) {
        const auto [call, count] = trace.entries[at];
        const Stops stops = rest.first(count);
        rest = rest.subspan(count);
        if (count == 0) {
            end(in_progress[call]);
        } else if (find_conversions(
                       stops, [&](int node) { return index_of[node] >= 0; }, conversions)) {
            const std::uint32_t first = in_progress[call] = stops_.size();
            for (const auto [node, place, furthest] : stops)
                if (place == 0 || index_of[node] >= 0)
                    stops_.push_back({static_cast<std::uint16_t>(index_of[node]), place, furthest});
            const auto kept = std::min<std::size_t>(stops_.size() - first, 0xffff);
            entries_.push_back({first, static_cast<std::uint16_t>(kept), at >= trace.warm_up});
        } else if (at >= trace.warm_up) {
            ++unsaved_;
        }
    }
    for (std::uint32_t& first : in_progress)
        end(first);
}

// Calls watch(site, free units) after each unit that a counted call takes.
template <class Watch>
double Replay::play(std::vector<int> free, Watch watch) {
    budget_.spend(static_cast<double>(stops_.size() + (2 * entries_.size()) + free.size()));
    double lost = unsaved_;
    std::vector<int> conversions;
    for (const auto [first, count, is_counted] : entries_) {
        std::uint16_t* const held = &held_[first];
        if (count == 0) {
            for (int at = 1; at <= *held; ++at)
                ++free[held[at]];
            continue;
        }
        *held = 0;
        if (!find_conversions(
                {&stops_[first], count}, [&](int site) { return free[site] > 0; }, conversions)) {
            lost += is_counted ? 1 : 0;
            continue;
        }
        for (const int site : conversions) {
            held[++*held] = site;
            --free[site];
            if (is_counted)
                watch(site, free[site]);
        }
    }
    return lost;
}

double Replay::lost(const std::vector<int>& units) {
    return play(units, [](int, int) {});
}

std::vector<int> Replay::smallest(double allowed) {
    int too_few = -1;
    int enough = ladder_.top();
    while (unsaved_ <= allowed && enough - too_few > 1) {
        const int middle = (too_few + enough) / 2;
        (lost(ladder_.units(middle)) <= allowed ? enough : too_few) = middle;
    }
    std::vector<int> units = ladder_.units(enough);
    double lost_now = lost(units);
    while (lost_now <= allowed && !budget_.is_spent() && improve(units, lost_now, allowed)) {
    }
    return units;
}

// Removes the units that are least missed, or else moves some to where they save more.
bool Replay::improve(std::vector<int>& units, double& lost_now, double allowed) {
    const auto ranked = [&](int change) {
        std::vector<std::pair<double, int>> found;
        for (int site = 0; site < std::ssize(units); ++site) {
            std::vector<int> changed = units;
            changed[site] += change;
            if (changed[site] >= least_[site])
                found.emplace_back(lost(changed), site);
        }
        std::sort(found.begin(), found.end());
        return found;
    };
    const auto change = [&](int from, int to, double most_lost) {
        std::vector<int> changed = units;
        --changed[from];
        if (to >= 0)
            ++changed[to];
        const double after = lost(changed);
        if (after <= most_lost) {
            units = std::move(changed);
            lost_now = after;
        }
        return after <= most_lost;
    };
    const auto givers = ranked(-1);
    if (givers.empty())
        return false;
    std::size_t done = 0;
    while (done < givers.size() && givers[done].first <= allowed &&
           change(givers[done].second, -1, allowed))
        ++done;
    if (done > 0)
        return true;
    auto takers = ranked(1);
    for (const auto& [_, giver] : givers) {
        const auto taker =
            takers.begin() + (!takers.empty() && takers.front().second == giver ? 1 : 0);
        if (taker != takers.end() && change(giver, taker->second, lost_now - 1)) {
            takers.erase(taker);
            ++done;
        }
    }
    return done > 0;
}

} // namespace waveplace
