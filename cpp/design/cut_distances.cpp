#include "design/cut_distances.h"

#include "paths/shortest.h"

namespace waveplace::design {

const std::int64_t* CutDistances::to(int target, int cut) {
    const std::size_t nodes = problem_.nodes();
    known_.resize(problem_.cuts().size() * nodes);
    std::vector<std::int64_t>& distances = known_[(cut * nodes) + target];
    if (distances.empty()) {
        std::vector<std::int64_t> lengths = problem_.optics().length;
        for (const int link : problem_.cuts().links(cut))
            lengths[link] = -1;
        distances = distances_to(problem_.network(), lengths, target, unlimited);
        bytes_ += std::ssize(distances) * std::int64_t{sizeof(std::int64_t)};
        work_ += problem_.nodes();
    }
    return distances.data();
}

void CutDistances::trim() {
    constexpr std::int64_t most_bytes = 300'000'000;
    if (bytes_ <= most_bytes)
        return;
    known_.clear();
    bytes_ = 0;
}

} // namespace waveplace::design
