#include "simulation/long_stretches.h"

#include <algorithm>
#include <set>

namespace waveplace {

std::vector<std::vector<int>> long_stretches(const Routes& routes, const Optics& optics,
                                             Control& control) {
    optics.check(routes.links().size());
    std::set<std::vector<int>> found;
    std::vector<int> inner;
    for (const Tree& tree : routes.trees()) {
        if (control.stopped())
            break;
        for (std::size_t start = 1; start < tree.size(); ++start) {
            const std::int64_t first = optics.length[tree[start].link];
            std::int64_t length = first;
            inner.clear();
            for (int at = tree[start].next; at != 0 && length <= optics.reach; at = tree[at].next) {
                inner.push_back(routes.links()[tree[at].link].source);
                length += optics.length[tree[at].link];
            }
            if (length > optics.reach && length - first <= optics.reach) {
                std::sort(inner.begin(), inner.end());
                found.insert(inner);
            }
        }
    }
    control.rethrow();
    return {found.begin(), found.end()};
}

} // namespace waveplace
