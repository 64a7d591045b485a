#include "model/preorder.h"

namespace waveplace {

void Preorder::assign(const Tree& tree) {
    const int size = static_cast<int>(tree.size());
    branches_.assign(size, {});
    for (int at = size - 1; at > 0; --at) {
        Branch& next = branches_[tree[at].next];
        next.size += branches_[at].size;
        next.transit += branches_[at].transit + tree[at].traffic;
    }
    steps.resize(size);
    end.resize(size);
    transit.resize(size);
    end[0] = size;
    for (int at = 1; at < size; ++at) {
        Branch& here = branches_[at];
        Branch& next = branches_[tree[at].next];
        const int place = here.place = next.next_free;
        here.next_free = place + 1;
        end[place] = next.next_free = place + here.size;
        steps[place] = {next.place, tree[at].link, tree[at].traffic};
        transit[place] = here.transit;
    }
}

} // namespace waveplace
