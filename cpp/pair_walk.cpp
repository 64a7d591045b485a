#include "pair_walk.h"

#include "combinations.h"

#include <algorithm>
#include <bit>
#include <numeric>

namespace waveplace {

int PairWalk::depth(const Objective& objective, int k) {
    return std::min(k, objective.sites().size() - k);
}

bool PairWalk::suits(const Objective& objective, int k) {
    constexpr double most_entries = 1e7; // for each thread
    const double sites = objective.sites().size();
    const int picks = depth(objective, k);
    return objective.tables() != nullptr && picks >= 2 && picks * sites * sites / 2 <= most_entries;
}

PairWalk::PairWalk(const Objective& objective, int k, Tally& tally, Scan scan)
    : tables_(*objective.tables()), tally_(tally), scan_(scan), shape_(objective.sites().size()),
      depth_(depth(objective, k)), leaves_out_(depth_ < k), blank_(shape_.blank()),
      levels_(depth_ - 1, {0, 0, std::vector<double>(shape_.padded_size()), blank_}),
      picks_(depth_) {}

void PairWalk::run(std::span<const int> prefix) {
    const int level = static_cast<int>(prefix.size());
    const int first = prefix.empty() ? 0 : prefix.back() + 1;
    std::ranges::copy(prefix, picks_.begin());
    std::iota(picks_.begin() + level, picks_.end(), first);
    if (tally_.keeps_all()) {
        // The sets left out come in the reverse order of the sets kept.
        const std::size_t before = rank(shape_.size(), picks_);
        const auto count = static_cast<std::size_t>(binomial(shape_.size(), depth_));
        rank_ = leaves_out_ ? count - 1 - before : before;
    }
    selection_ = tables_.nothing_chosen();
    for (int site = 0; leaves_out_ && site < shape_.size(); ++site)
        tables_.toggle(selection_, site);
    for (const int site : prefix)
        tables_.toggle(selection_, site);
    recompute(levels_[level], first);
    descend(level, first);
}

void PairWalk::descend(int level, int first) {
    if (level == depth_ - 2) {
        finish(levels_[level], first);
        return;
    }
    for (int site = first; site <= shape_.size() - (depth_ - level) && !stopped_; ++site) {
        picks_[level] = site;
        step(level, site);
        descend(level + 1, site + 1);
        tables_.toggle(selection_, site);
    }
}

// Toggles a site, and derives the next level from this one.
void PairWalk::step(int level, int site) {
    const Level& from = levels_[level];
    Level& to = levels_[level + 1];
    to.value = from.value + from.gain[site];
    to.scale = std::max(from.scale, to.value);
    if (to.value < Tally::trusted_fraction * to.scale) {
        tables_.toggle(selection_, site);
        recompute(to, site + 1);
        return;
    }
    for (int later = site + 1; later < shape_.size(); ++later)
        to.gain[later] = from.gain[later] + from.pair[shape_.at(site, later)];
    const auto start = static_cast<std::ptrdiff_t>(shape_.row_start(site + 1));
    std::copy(from.pair.begin() + start, from.pair.end(), to.pair.begin() + start);
    for (const auto [table, bit] : tables_.seats(site)) {
        const std::size_t first_later = std::bit_width(bit);
        add_table(to, table, first_later, -1);
        selection_[table] ^= bit;
        add_table(to, table, first_later, 1);
    }
}

void PairWalk::recompute(Level& level, int first) {
    const auto& entries = tables_.entries();
    level.scale = level.value = tables_.sum(selection_);
    for (int site = first; site < shape_.size(); ++site) {
        level.gain[site] = 0;
        for (const auto [table, bit] : tables_.seats(site))
            level.gain[site] += entries[selection_[table] ^ bit] - entries[selection_[table]];
    }
    const auto start = static_cast<std::ptrdiff_t>(shape_.row_start(first));
    std::copy(blank_.begin() + start, blank_.end(), level.pair.begin() + start);
    for (std::size_t table = 0; table < selection_.size(); ++table) {
        const auto& members = tables_.members(table);
        add_table(level, table, std::ranges::lower_bound(members, first) - members.begin(), 1);
    }
}

// Adds or takes away the interactions among a table's later members.
void PairWalk::add_table(Level& level, std::size_t table, std::size_t first_member, double sign) {
    const auto& members = tables_.members(table);
    const double* entries = tables_.entries().data();
    const std::uint32_t neither = selection_[table];
    for (std::size_t i = first_member; i + 1 < members.size(); ++i) {
        const std::uint32_t one = neither ^ (1U << i);
        const double alone = entries[one] - entries[neither];
        for (std::size_t j = i + 1; j < members.size(); ++j) {
            const double with_other = entries[one ^ (1U << j)] - entries[neither ^ (1U << j)];
            level.pair[shape_.at(members[i], members[j])] += sign * (with_other - alone);
        }
    }
}

void PairWalk::finish(const Level& level, int first) {
    const std::size_t left = shape_.size() - first;
    const std::size_t pairs = left * (left - 1) / 2;
    const double least = level.value + scan_(shape_, level.gain.data(), level.pair.data(), first);
    if (tally_.keeps_all() || least <= tally_.cutoff(level.scale)) {
        for (int u = first; u + 1 < shape_.size(); ++u) {
            for (int v = u + 1; v < shape_.size(); ++v) {
                const double estimate =
                    level.value + (level.gain[u] + (level.gain[v] + level.pair[shape_.at(u, v)]));
                tally_.keep(leaves_out_ ? rank_-- : rank_++,
                            tally_.needs_score(estimate, level.scale) ? score(u, v) : estimate);
            }
            if (stop_after(left))
                return;
        }
    }
    tally_.count(pairs);
    stop_after(pairs + 100);
}

// Reading the clock costs as much as dozens of placements, so it is read rarely.
bool PairWalk::stop_after(std::size_t work) {
    constexpr std::size_t work_worth_a_check = 100'000;
    work_since_check_ += work;
    if (work_since_check_ > work_worth_a_check) {
        work_since_check_ = 0;
        stopped_ = tally_.stopped();
    }
    return stopped_;
}

double PairWalk::score(int u, int v) {
    work_since_check_ += selection_.size();
    picks_[depth_ - 2] = u;
    picks_[depth_ - 1] = v;
    if (!leaves_out_)
        return tally_.score(picks_);
    placement_.clear();
    for (int site = 0; site < shape_.size(); ++site)
        if (!std::ranges::binary_search(picks_, site))
            placement_.push_back(site);
    return tally_.score(placement_);
}

} // namespace waveplace
