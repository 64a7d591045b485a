#include "simulation/pair_counts.h"

#include <algorithm>
#include <utility>

namespace waveplace {

PairCounts::PairCounts(int pairs, std::size_t cases)
    : offered_(pairs), pending_(pairs), cases_(cases, {std::vector<int>(pairs), {}}) {}

void PairCounts::add(const ReplicationResult& replication) {
    for (const int pair : replication.pairs)
        ++pending_[pair];
    for (std::size_t index = 0; index < cases_.size(); ++index)
        add_losses(replication.cases[index].lost_pairs, cases_[index]);
    const auto settle = [&](int pair) {
        const std::int64_t calls = std::exchange(pending_[pair], 0);
        offered_[pair].calls += calls;
        offered_[pair].calls_squared += calls * calls;
    };
    if (replication.pairs.size() < pending_.size())
        for (const int pair : replication.pairs)
            settle(pair);
    else
        for (int pair = 0; pair < std::ssize(pending_); ++pair)
            settle(pair);
}

void PairCounts::add_losses(const std::vector<int>& lost_pairs, CaseSums& sums) const {
    for (const int pair : lost_pairs) {
        if (sums.entry_of[pair] == 0) {
            sums.losses.push_back({.pair = pair});
            sums.entry_of[pair] = static_cast<int>(sums.losses.size());
        }
        ++sums.losses[sums.entry_of[pair] - 1].pending;
    }
    for (const int pair : lost_pairs) {
        Losses& losses = sums.losses[sums.entry_of[pair] - 1];
        const std::int64_t lost = std::exchange(losses.pending, 0);
        losses.lost += lost;
        losses.lost_squared += lost * lost;
        losses.lost_by_calls += lost * pending_[pair];
    }
}

PairCounts::Table PairCounts::table(const RouteTable& routes, std::size_t index) const {
    const auto real = [](std::int64_t count) { return static_cast<double>(count); };
    const auto size = std::count_if(offered_.begin(), offered_.end(),
                                    [](const Offered& each) { return each.calls > 0; });
    Table table{Counts(size), Counts(size), Counts(size), std::vector<double>(size)};
    for (int pair = 0, row = 0; row < size; ++pair) {
        const auto [calls, calls_squared] = offered_[pair];
        if (calls == 0)
            continue;
        table.cells[row] = static_cast<std::int64_t>(routes.cell(pair));
        table.calls[row] = calls;
        if (const int entry = cases_[index].entry_of[pair]; entry > 0) {
            const Losses& sums = cases_[index].losses[entry - 1];
            const double blocking = real(table.lost[row] = sums.lost) / real(calls);
            table.scatter[row] = real(sums.lost_squared) -
                                 (2 * blocking * real(sums.lost_by_calls)) +
                                 (blocking * blocking * real(calls_squared));
        }
        ++row;
    }
    return table;
}

} // namespace waveplace
