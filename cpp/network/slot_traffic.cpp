#include "network/slot_traffic.h"

namespace waveplace {

double offered_slots(double traffic, std::int64_t length, std::span<const Rate> rates) {
    double sum = 0;
    for (const Rate& rate : rates) {
        const Format* format = rate.format_for(length);
        sum += traffic * rate.share * (format != nullptr ? *format : rate.formats.back()).slots;
    }
    return sum;
}

std::vector<double> slot_traffic(const Routes& routes, const Optics& optics,
                                 std::span<const Rate> rates) {
    optics.check(routes.links().size());
    require(!rates.empty(), "there must be a rate");
    for (const Rate& rate : rates)
        rate.check();
    std::vector<double> by_link(routes.links().size());
    std::vector<std::int64_t> length;
    std::vector<double> carried;
    for (const Tree& tree : routes.trees()) {
        length.assign(tree.size(), 0);
        carried.assign(tree.size(), 0);
        for (std::size_t at = 1; at < tree.size(); ++at) {
            length[at] = optics.length[tree[at].link] + length[tree[at].next];
            carried[at] = offered_slots(tree[at].traffic, length[at], rates);
        }
        for (auto at = std::ssize(tree) - 1; at > 0; --at) {
            carried[tree[at].next] += carried[at];
            by_link[tree[at].link] += carried[at];
        }
    }
    return by_link;
}

} // namespace waveplace
