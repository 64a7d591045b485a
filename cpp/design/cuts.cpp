#include "design/cuts.h"

#include <algorithm>
#include <map>
#include <utility>

namespace waveplace::design {

Cuts::Cuts(const Network& network) {
    std::map<std::pair<int, int>, int> by_ends;
    for (const auto& [source, target] : network.links()) {
        const auto [entry, is_new] = by_ends.emplace(std::minmax(source, target), size());
        if (is_new)
            links_.emplace_back();
        links_[entry->second].push_back(static_cast<int>(cut_of_.size()));
        cut_of_.push_back(entry->second);
    }
    std::vector<int> reached_for(network.nodes(), -1), queue;
    for (int link = 0; link < std::ssize(cut_of_); ++link) {
        const auto [source, target] = network.links()[link];
        queue.assign(1, source);
        reached_for[source] = link;
        for (std::size_t at = 0; at < queue.size() && reached_for[target] != link; ++at)
            for (const int other : network.leaving(queue[at])) {
                const int next = network.links()[other].target;
                if (of(other) != of(link) && std::exchange(reached_for[next], link) != link)
                    queue.push_back(next);
            }
        is_bridge_.push_back(reached_for[target] == link ? 0 : 1);
    }
}

} // namespace waveplace::design
