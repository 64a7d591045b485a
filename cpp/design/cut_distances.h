#pragma once

#include "design/problem.h"

#include <cstdint>
#include <vector>

namespace waveplace::design {

// The lengths of the shortest routes while a link is cut. It works them out as they are asked for.
class CutDistances {
public:
    // The problem must outlive it.
    explicit CutDistances(const Problem& problem) : problem_(problem) {}

    // By source. They stay in place until `trim`.
    const std::int64_t* to(int target, int cut);
    // Forgets them all if they take too much memory.
    void trim();
    [[nodiscard]] std::int64_t work() const { return work_; }

private:
    const Problem& problem_;
    std::vector<std::vector<std::int64_t>> known_; // by cut and target
    std::int64_t bytes_ = 0;
    std::int64_t work_ = 0;
};

} // namespace waveplace::design
