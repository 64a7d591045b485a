#include "search/table_walk.h"

#include "search/combinations.h"

#include <algorithm>
#include <array>
#include <bit>
#include <numeric>

namespace waveplace {

int TableWalk::depth(const Objective& objective, int k) {
    return std::min(k, objective.candidates().size() - k);
}

bool TableWalk::suits(const Objective& objective, int k) {
    constexpr double most_entries = 1e7; // 80 MB for each thread
    const double candidates = objective.candidates().size();
    const int picks = depth(objective, k);
    return objective.tables() != nullptr && picks >= 2 &&
           picks * candidates * candidates / 2 <= most_entries;
}

TableWalk::TableWalk(const Objective& objective, int k, Tally& tally, Scan scan)
    : tables_(*objective.tables()), tally_(tally), scan_(scan),
      shape_(objective.candidates().size()), depth_(depth(objective, k)), leaves_out_(depth_ < k),
      blank_(shape_.blank()),
      levels_(depth_ - 1, {0, 0, std::vector<double>(shape_.padded_size()), blank_}),
      picks_(depth_), shared_(shape_.size()) {
    for (int candidate = 0; candidate < shape_.size(); ++candidate)
        for (const auto member : tables_.memberships(candidate))
            if (std::bit_width(member.bit) + std::size_t{2} <= tables_.members(member.table).size())
                shared_[candidate].push_back(member);
}

void TableWalk::run(std::span<const int> prefix) {
    const int level = static_cast<int>(prefix.size());
    const int first = prefix.empty() ? 0 : prefix.back() + 1;
    std::copy(prefix.begin(), prefix.end(), picks_.begin());
    std::iota(picks_.begin() + level, picks_.end(), first);
    if (tally_.keeps_all()) {
        // The sets left out come in the reverse order of the sets kept.
        const std::size_t before = rank(shape_.size(), picks_);
        const auto count = static_cast<std::size_t>(binomial(shape_.size(), depth_));
        rank_ = leaves_out_ ? count - 1 - before : before;
    }
    selection_ = tables_.nothing_chosen();
    for (int candidate = 0; leaves_out_ && candidate < shape_.size(); ++candidate)
        tables_.toggle(selection_, candidate);
    for (const int candidate : prefix)
        tables_.toggle(selection_, candidate);
    recompute(levels_[level], first);
    descend(level, first);
}

void TableWalk::descend(int level, int first) {
    if (level == depth_ - 2) {
        finish(levels_[level], first);
        return;
    }
    for (int candidate = first; candidate <= shape_.size() - (depth_ - level) && !stopped_;
         ++candidate) {
        picks_[level] = candidate;
        step(level, candidate);
        if (level + 1 == depth_ - 2) { // most steps end here, and need no toggling
            finish(levels_[level + 1], candidate + 1);
            continue;
        }
        tables_.toggle(selection_, candidate);
        descend(level + 1, candidate + 1);
        tables_.toggle(selection_, candidate);
    }
}

// Derives the next level, in which one more candidate is toggled.
void TableWalk::step(int level, int candidate) {
    const Level& from = levels_[level];
    Level& to = levels_[level + 1];
    to.value = from.value + from.gain[candidate];
    to.scale = std::max(from.scale, to.value);
    if (to.value < Tally::trusted_fraction * to.scale) {
        tables_.toggle(selection_, candidate);
        recompute(to, candidate + 1);
        tables_.toggle(selection_, candidate);
        return;
    }
    for (int later = candidate + 1; later < shape_.size(); ++later)
        to.gain[later] = from.gain[later] + from.pair[shape_.at(candidate, later)];
    const auto start = static_cast<std::ptrdiff_t>(shape_.row_start(candidate + 1));
    std::copy(from.pair.begin() + start, from.pair.end(), to.pair.begin() + start);
    const double* entries = tables_.entries().data();
    for (const auto [table, bit] : shared_[candidate])
        add_interactions(to, table, std::bit_width(bit),
                         [entries, toggled = bit](std::uint32_t at) {
                             return entries[at ^ toggled] - entries[at];
                         });
}

void TableWalk::recompute(Level& level, int first) {
    const auto& entries = tables_.entries();
    level.scale = level.value = tables_.sum(selection_);
    for (int candidate = first; candidate < shape_.size(); ++candidate) {
        level.gain[candidate] = 0;
        for (const auto [table, bit] : tables_.memberships(candidate))
            level.gain[candidate] += entries[selection_[table] ^ bit] - entries[selection_[table]];
    }
    const auto start = static_cast<std::ptrdiff_t>(shape_.row_start(first));
    std::copy(blank_.begin() + start, blank_.end(), level.pair.begin() + start);
    for (std::size_t table = 0; table < selection_.size(); ++table) {
        const auto& members = tables_.members(table);
        add_interactions(level, table,
                         std::lower_bound(members.begin(), members.end(), first) - members.begin(),
                         [&](std::uint32_t at) { return entries[at]; });
    }
}

// Adds the interactions among a table's later members, for the entries that entry(position) gives.
template <class Entry>
void TableWalk::add_interactions(Level& level, std::size_t table, std::size_t first_member,
                                 Entry entry) {
    const auto& members = tables_.members(table);
    const std::uint32_t neither = selection_[table];
    const double base = entry(neither);
    std::array<double, Tables::most_members> alone;
    for (std::size_t j = first_member; j < members.size(); ++j) {
        const std::uint32_t one = neither ^ (1U << j);
        const double with_one = entry(one);
        alone[j] = with_one - base;
        for (std::size_t i = first_member; i < j; ++i)
            level.pair[shape_.at(members[i], members[j])] +=
                entry(one ^ (1U << i)) - with_one - alone[i];
    }
}

void TableWalk::finish(const Level& level, int first) {
    const std::size_t left = shape_.size() - first;
    const std::size_t pairs = left * (left - 1) / 2;
    const double least = level.value + scan_(shape_, level.gain.data(), level.pair.data(), first);
    if (tally_.keeps_all() || least <= tally_.cutoff(level.scale)) {
        for (int u = first; u + 1 < shape_.size(); ++u) {
            for (int v = u + 1; v < shape_.size(); ++v) {
                const double estimate =
                    level.value + (level.gain[u] + (level.gain[v] + level.pair[shape_.at(u, v)]));
                tally_.offer(leaves_out_ ? rank_-- : rank_++, estimate, level.scale,
                             [&]() -> const Placement& { return placement(u, v); });
            }
            if (stop_after(left))
                return;
        }
    }
    tally_.count(pairs);
    stop_after(pairs + 100); // reaching this level cost about as much as 100 placements
}

// Reading the clock costs as much as dozens of placements, so it is read rarely.
bool TableWalk::stop_after(std::size_t work) {
    constexpr std::size_t work_worth_a_check = 100'000;
    work_since_check_ += work;
    if (work_since_check_ > work_worth_a_check) {
        work_since_check_ = 0;
        stopped_ = tally_.stopped();
    }
    return stopped_;
}

const Placement& TableWalk::placement(int u, int v) {
    picks_[depth_ - 2] = u;
    picks_[depth_ - 1] = v;
    if (!leaves_out_)
        return picks_;
    placement_.clear();
    for (int candidate = 0; candidate < shape_.size(); ++candidate)
        if (!std::binary_search(picks_.begin(), picks_.end(), candidate))
            placement_.push_back(candidate);
    return placement_;
}

} // namespace waveplace
