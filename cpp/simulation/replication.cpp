#include "simulation/replication.h"

#include "simulation/events.h"
#include "support/require.h"

#include <algorithm>
#include <chrono>
#include <deque>
#include <utility>

namespace waveplace {
namespace {

// How many calls to offer before the next look at the control. A look at every batch would cost
// too much, yet one call can take many milliseconds. Events do not depend on where batches end.
class BatchSizer {
public:
    std::int64_t next() {
        const auto before = std::exchange(last_, std::chrono::steady_clock::now());
        const bool is_quick = last_ - before < std::chrono::milliseconds(10);
        return calls_ = std::clamp(is_quick ? 2 * calls_ : calls_ / 2, 1, 4096);
    }

private:
    std::chrono::steady_clock::time_point last_ = std::chrono::steady_clock::now();
    int calls_ = 4;
};

} // namespace

ReplicationResult replicate(const SimulationConfig& config, std::span<const Equipment> cases,
                            Replication replication, Detail detail, Control& control) {
    const std::uint64_t stream = 4 * replication.number;
    Events events(*config.table, config.by_share, replication.seed, stream);
    std::deque<Admission> networks;
    for (const Equipment& equipment : cases)
        networks.emplace_back(config, equipment, Rng(replication.seed, stream + 3),
                              detail == Detail::trace);
    ReplicationResult found;
    BatchSizer pace;
    // Returns how many of the calls came before the control stopped them.
    const auto offer = [&](std::int64_t calls, double erlangs, bool lists_pairs) {
        std::int64_t done = 0;
        for (std::int64_t look = 0; done < calls;) {
            if (done == look) {
                if (control.stopped())
                    break;
                look = std::min(calls, done + pace.next());
            }
            const Batch batch = events.next(erlangs, look - done);
            for (Admission& network : networks)
                network.offer(batch);
            if (lists_pairs)
                found.pairs.insert(found.pairs.end(), batch.pairs.begin(), batch.pairs.end());
            done += std::ssize(batch.pairs);
        }
        return done;
    };
    offer(replication.starts_full ? config.warm_up.flood : 0, 2 * config.erlangs, false);
    offer(config.warm_up.calls, config.erlangs, false);
    for (Admission& network : networks)
        network.start_counting();
    found.pairs.reserve(detail == Detail::pairs ? replication.calls : 0);
    const Counts uncounted = events.arrivals_by_hops();
    found.calls = offer(replication.calls, config.erlangs, detail == Detail::pairs);
    found.offered_by_hops = events.arrivals_by_hops();
    for (std::size_t hops = 0; hops < uncounted.size(); ++hops)
        found.offered_by_hops[hops] -= uncounted[hops];
    for (Admission& network : networks) {
        CallStatistics statistics = network.stop_counting(found.offered_by_hops);
        found.cases.push_back(
            {std::move(statistics), std::move(network.lost_pairs()), std::move(network.trace())});
    }
    return found;
}

std::vector<LogEntry> log_calls(const SimulationConfig& config, const Equipment& equipment,
                                std::uint64_t seed, int calls) {
    require(calls >= 0 && calls <= Replication::longest, "too many calls to log");
    Events events(*config.table, config.by_share, seed, 0);
    Admission network(config, equipment, Rng(seed, 3), false);
    std::vector<LogEntry> log;
    while (calls > 0) {
        const Batch batch = events.next(config.erlangs, 1);
        network.offer(batch);
        for (const Event& event : batch.events)
            log.push_back({.call = event.call, .cell = -1, .rate = 0, .holds = {}});
        if (batch.pairs.empty())
            continue;
        --calls;
        log.back().cell = static_cast<std::int64_t>(config.table->cell(batch.pairs.front()));
        log.back().rate = batch.rates.front();
        log.back().holds = network.holds(batch.events.back());
    }
    return log;
}

} // namespace waveplace
