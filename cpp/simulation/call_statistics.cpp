#include "simulation/call_statistics.h"

#include <algorithm>

namespace waveplace {
namespace {

void add_counts(std::int64_t& sum, std::int64_t more) {
    sum += more;
}

template <class Entry>
void add_counts(std::vector<Entry>& sums, const std::vector<Entry>& more) {
    sums.resize(std::max(sums.size(), more.size()));
    for (std::size_t at = 0; at < more.size(); ++at)
        add_counts(sums[at], more[at]);
}

} // namespace

void CallStatistics::add(const CallStatistics& other) {
    for (const auto counts : {&CallStatistics::choices, &CallStatistics::losses,
                              &CallStatistics::full_links, &CallStatistics::tightest_links,
                              &CallStatistics::offered_by_rate, &CallStatistics::lost_by_rate,
                              &CallStatistics::modulations, &CallStatistics::lost_by_hops})
        add_counts(this->*counts, other.*counts);
    slots_taken += other.slots_taken;
    add_counts(levels, other.levels);
}

} // namespace waveplace
