#include "planning/replay.h"

#include "planning/conversion_demand.h"
#include "simulation/call_statistics.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace waveplace {

// Keeps the calls that these sites could save, with only their stops at those sites.
void Replay::Part::add(const Trace& trace, const std::vector<int>& index_of, int sites) {
    std::vector<Entry> in_progress(trace.calls_at_once); // their ends, or entries without stops
    const auto end = [&](Entry& entry) {
        if (entry.stops > 0)
            entries_.push_back(std::exchange(entry, {}));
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
            const std::uint32_t first = stops_.size();
            for (const auto [node, place, furthest] : stops)
                if (place == 0 || index_of[node] >= 0)
                    stops_.push_back({static_cast<std::uint16_t>(index_of[node]), place, furthest});
            const std::uint16_t kept = std::min<std::size_t>(stops_.size() - first, 0xffff);
            const std::uint16_t usual = conversions.size() == 1 ? index_of[conversions[0]] : sites;
            entries_.push_back({first, kept, usual, -1, at >= trace.warm_up});
            in_progress[call] = {first, kept, usual, 1, false};
        } else if (at >= trace.warm_up) {
            ++unsaved_;
        }
    }
    for (Entry& entry : in_progress)
        end(entry);
    held_.resize(stops_.size());
}

// Calls watch(site, free units) after each unit that a counted call takes. Most calls get their
// usual unit, and then an arrival and an end take the same branch.
template <class Watch>
double Replay::Part::play(std::vector<int> free, Watch watch) {
    free.push_back(0);
    double lost = unsaved_;
    std::vector<int> conversions;
    for (const Entry& entry : entries_) {
        std::uint16_t* const held = &held_[entry.first];
        if (const int left = free[entry.usual] + entry.change; (left | -*held) >= 0) {
            free[entry.usual] = left;
            if (entry.is_counted)
                watch(entry.usual, left);
        } else if (entry.change > 0) {
            for (int at = 1; at < *held; ++at)
                ++free[held[at]];
            *held = 0;
        } else {
            *held = 1;
            const auto has_unit = [&](int site) { return free[site] > 0; };
            if (!find_conversions({&stops_[entry.first], entry.stops}, has_unit, conversions)) {
                lost += entry.is_counted ? 1 : 0;
                continue;
            }
            for (const int site : conversions) {
                held[(*held)++] = site;
                --free[site];
                if (entry.is_counted)
                    watch(site, free[site]);
            }
        }
    }
    return lost;
}

template <class Play>
double Replay::for_each_part(Play play) {
    std::vector<double> found(parts_.size());
    parallel_for(parts_.size(), budget_.trials.control(),
                 [&](std::size_t at, int) { found[at] = play(parts_[at], at); });
    std::size_t work = least_.size();
    for (const Part& part : parts_)
        work += part.work();
    budget_.spend(static_cast<double>(work));
    return std::accumulate(found.begin(), found.end(), 0.0);
}

Replay::Replay(std::span<const Trace> traces, const Sites& sites, std::vector<int> least, int nodes,
               WorkBudget& budget)
    : budget_(budget), least_(std::move(least)) {
    const auto count = static_cast<int>(sites.size());
    std::vector<int> index_of(nodes, -1);
    for (int at = 0; at < count; ++at)
        index_of[sites[at]] = at;
    std::size_t work = 0;
    for (const Trace& trace : traces)
        work += trace.stops.size() + trace.entries.size();
    budget_.spend(static_cast<double>(work));
    parts_.resize(parts_for(work, traces.size()));
    std::vector levels(parts_.size(), CallStatistics{});
    unsaved_ = for_each_part([&](Part& part, std::size_t index) {
        for (std::size_t at = index; at < traces.size(); at += parts_.size())
            part.add(traces[at], index_of, count);
        std::vector<Counts>& seen = levels[index].levels;
        seen.resize(count);
        return part.play(std::vector(count, Candidate::ample), [&](int site, int free) {
            count_one(seen[site], Candidate::ample - free);
        });
    });
    for (const CallStatistics& each : std::span(levels).subspan(1))
        levels.front().add(each);
    ladder_ = UnitLadder(least_, levels.front().levels);
}

double Replay::lost(const std::vector<int>& units) {
    return for_each_part(
        [&](Part& part, std::size_t) { return part.play(units, [](int, int) {}); });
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
