#pragma once

#include "network/routes.h"

#include <vector>

namespace waveplace {

// A tree reordered depth first. The steps whose routes pass through step `at` are then those from
// at + 1 up to end[at], so a sum over them is one difference of running sums.
class Preorder {
public:
    Tree steps;
    std::vector<int> end;
    std::vector<double> transit; // by step: the traffic that passes through it

    void assign(const Tree& tree);
    // Where that tree's step now is.
    [[nodiscard]] int place(int step) const { return branches_[step].place; }

private:
    struct Branch {
        int size = 1;
        int place = 0;
        int next_free = 1;
        double transit = 0;
    };
    std::vector<Branch> branches_;
};

} // namespace waveplace
