#include "search/plateau.h"

#include <cstdint>
#include <vector>

namespace waveplace {
namespace {

// Counts the fewest new converters that carry a signal along a route, by putting each as late as
// it can go. It serves for either direction.
class ConvertersNeeded {
public:
    static constexpr int never = 1 << 20; // more than any network has nodes

    explicit ConvertersNeeded(std::int64_t reach) : reach_(reach) {}

    // Leaves a node along a link, and returns how many it takes to get to the far end.
    int cross(bool converts, bool is_candidate, std::int64_t length) {
        since_converter_ = (converts ? 0 : since_converter_) + length;
        since_candidate_ = (converts || is_candidate ? 0 : since_candidate_) + length;
        if (since_converter_ > reach_ && count_ < never) {
            count_ = since_candidate_ > reach_ ? never : count_ + 1;
            since_converter_ = since_candidate_;
        }
        return count_;
    }

private:
    std::int64_t reach_;
    std::int64_t since_converter_ = 0;
    std::int64_t since_candidate_ = 0;
    int count_ = 0;
};

} // namespace

Gains reach_credits(const Objective& objective, std::span<const int> placement, int most,
                    Control& control) {
    const Routes& routes = objective.model().routes();
    const Optics& optics = objective.model().optics();
    const Candidates& candidates = objective.candidates();
    const Converters converters = candidates.converters(placement);
    const auto cross = [&](ConvertersNeeded& needed, int node, int link) {
        return needed.cross(converters[node] != 0, candidates.candidate_at(node) >= 0,
                            optics.length[link]);
    };
    Gains credits(candidates.size());
    std::vector<ConvertersNeeded> from_destination;
    std::vector<int> onward; // by step: the converters needed between it and the destination
    for (const Tree& tree : routes.trees()) {
        if (tree.size() >= steps_worth_a_check && control.stopped())
            break;
        from_destination.assign(tree.size(), ConvertersNeeded(optics.reach));
        onward.assign(tree.size(), 0);
        for (int start = 1; start < std::ssize(tree); ++start) {
            const Step& first = tree[start];
            from_destination[start] = from_destination[first.next];
            const int needed = onward[start] =
                cross(from_destination[start], routes.links()[first.link].target, first.link);
            if (first.traffic <= 0 || needed < 2 || needed > most)
                continue;
            const double credit = first.traffic / routes.total_traffic() / needed;
            ConvertersNeeded from_source(optics.reach);
            for (int at = start; tree[at].next != 0; at = tree[at].next) {
                const Link link = routes.links()[tree[at].link];
                const int behind = cross(from_source, link.source, tree[at].link);
                const int candidate = candidates.candidate_at(link.target);
                if (candidate >= 0 && behind + onward[tree[at].next] < needed)
                    credits[candidate] += credit;
            }
        }
    }
    return credits;
}

} // namespace waveplace
