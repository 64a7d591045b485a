#include "simulation/simulator.h"

#include "support/require.h"

#include <mutex>
#include <utility>

namespace waveplace {

Simulator::Simulator(Scene scene, const std::vector<Case>& cases, std::uint64_t seed, bool by_pair)
    : scene_(std::move(scene)), seed_(seed), by_pair_(by_pair),
      pairs_(by_pair ? scene_.table->pairs() : 0, cases.size()), accounts_(cases.size()) {
    for (const Case& given : cases)
        cases_.push_back(scene_.equipment(given));
    for (Account& account : accounts_) {
        account.choices.resize(scene_.table->most_alternates());
        account.losses.resize(loss_causes);
        account.offered_by_rate.resize(scene_.rates.size());
        account.lost_by_rate.resize(scene_.rates.size());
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
        const Findings found = replicate(scene_, cases_, replication,
                                         by_pair_ ? Detail::pairs : Detail::none, control);
        const std::scoped_lock lock(mutex);
        if (found.calls > 0)
            record(first + index, found);
        control.report_fraction(++finished / static_cast<double>(replications));
    });
}

PairCounts::Table Simulator::pairs(std::size_t index) const {
    require(by_pair_ && index < cases(), "that case was not counted by pair");
    return pairs_.table(*scene_.table, index);
}

void Simulator::record(std::int64_t number, const Findings& found) {
    Row& row = rows_[number];
    row.calls = found.calls;
    for (std::size_t index = 0; index < cases(); ++index) {
        const Account& account = found.cases[index].account;
        row.blocked.push_back(std::ssize(found.cases[index].lost_pairs));
        row.offered_by_rate = account.offered_by_rate;
        if (scene_.is_elastic)
            row.lost_by_rate.push_back(account.lost_by_rate);
        accounts_[index].add(account);
    }
    if (by_pair_)
        pairs_.add(found);
}

} // namespace waveplace
