#include "simulation/pools.h"

#include <algorithm>
#include <utility>

namespace waveplace {

Pools::Pools(const std::vector<int>& units, const std::int64_t& clock)
    : units_(units), clock_(clock), in_use_(units.size()), changed_at_(units.size()),
      levels_(units.size()) {}

int Pools::take(std::span<const int> nodes) {
    int list = -1;
    for (const int node : nodes) {
        if (spare_ < 0) {
            spare_ = static_cast<int>(records_.size());
            records_.push_back({.node = node, .next = -1});
        }
        const int record = std::exchange(spare_, records_[spare_].next);
        records_[record] = {.node = node, .next = std::exchange(list, record)};
        change(node, 1);
    }
    return list;
}

void Pools::release(int list) {
    while (list >= 0) {
        Unit& unit = records_[list];
        change(unit.node, -1);
        const int next = std::exchange(unit.next, spare_);
        spare_ = std::exchange(list, next);
    }
}

std::vector<Counts> Pools::levels() {
    for (int node = 0; node < std::ssize(units_); ++node)
        if (in_use_[node] > 0 || !levels_[node].empty())
            change(node, 0);
    return levels_;
}

void Pools::change(int node, int by) {
    if (clock_ > 0) {
        Counts& seen = levels_[node];
        seen.resize(std::max<std::size_t>(seen.size(), in_use_[node] + 1));
        seen[in_use_[node]] += clock_ - std::exchange(changed_at_[node], clock_);
    }
    in_use_[node] += by;
}

} // namespace waveplace
