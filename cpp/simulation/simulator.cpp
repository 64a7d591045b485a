#include "simulation/simulator.h"

#include "support/require.h"

#include <mutex>
#include <utility>

namespace waveplace {

Simulator::Simulator(SimulationConfig config, const std::vector<Case>& cases, std::uint64_t seed,
                     bool by_pair)
    : config_(std::move(config)), seed_(seed), by_pair_(by_pair),
      pairs_(by_pair ? config_.table->pairs() : 0, cases.size()), statistics_(cases.size()) {
    for (const Case& given : cases)
        cases_.push_back(config_.equipment(given));
    const Optics& optics = config_.optics;
    for (int link = 0; link < std::ssize(optics.spectrum_of); ++link)
        if (optics.spectrum_of[link] == link)
            slots_ += optics.link_fibres[link] * optics.link_wavelengths[link];
    for (CallStatistics& statistics : statistics_) {
        statistics.choices.resize(config_.table->most_alternates());
        statistics.losses.resize(loss_causes);
        statistics.offered_by_rate.resize(config_.rates.size());
        statistics.lost_by_rate.resize(config_.rates.size());
    }
}

void Simulator::run(std::int64_t calls, std::int64_t replications, Control& control) {
    require(replications >= 1 && replications < std::int64_t{1} << 40 && calls >= replications &&
                (calls - 1) / replications < Replication::longest,
            "each replication needs from 1 to 2^22 calls");
    const std::int64_t first = std::exchange(next_number_, next_number_ + replications);
    std::mutex mutex;
    double finished = 0;
    parallel_for(replications, control, [&](std::size_t task, int) {
        const auto index = static_cast<std::int64_t>(task);
        const Replication replication{.seed = seed_,
                                      .number = static_cast<std::uint64_t>(first + index),
                                      .calls = (calls / replications) +
                                               (index < calls % replications ? 1 : 0),
                                      .starts_full = starts_full(first + index)};
        const ReplicationResult found = replicate(config_, cases_, replication,
                                                  by_pair_ ? Detail::pairs : Detail::none, control);
        const std::scoped_lock lock(mutex);
        if (found.calls > 0)
            record(first + index, found);
        control.report_fraction(++finished / static_cast<double>(replications));
    });
}

PairCounts::Table Simulator::pairs(std::size_t index) const {
    require(by_pair_ && index < cases(), "that case was not counted by pair");
    return pairs_.table(*config_.table, index);
}

void Simulator::record(std::int64_t number, const ReplicationResult& found) {
    Row& row = rows_[number];
    row.calls = found.calls;
    row.offered_by_hops = found.offered_by_hops;
    for (std::size_t index = 0; index < cases(); ++index) {
        const CallStatistics& statistics = found.cases[index].statistics;
        row.blocked.push_back(std::ssize(found.cases[index].lost_pairs));
        row.offered_by_rate = statistics.offered_by_rate;
        if (config_.is_elastic)
            row.lost_by_rate.push_back(statistics.lost_by_rate);
        row.lost_by_hops.push_back(statistics.lost_by_hops);
        // By Little's law, the slots in use are the Erlangs times the slots that a call takes.
        row.utilisation.push_back(config_.erlangs * static_cast<double>(statistics.slots_taken) /
                                  (static_cast<double>(found.calls) * slots_));
        statistics_[index].add(statistics);
    }
    if (by_pair_)
        pairs_.add(found);
}

} // namespace waveplace
