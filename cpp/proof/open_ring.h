#pragma once

#include "model/candidates.h"
#include "model/model.h"

#include <array>
#include <cstddef>
#include <vector>

namespace waveplace {

// The nodes in their order along a chain or round a ring; empty for any other network.
std::vector<int> ring_order(const Routes& routes);

class SquareMatrix {
public:
    explicit SquareMatrix(std::size_t size = 0) : size_(size), values_(size * size) {}

    double* operator[](std::size_t row) { return &values_[row * size_]; }
    const double* operator[](std::size_t row) const { return &values_[row * size_]; }

private:
    std::size_t size_;
    std::vector<double> values_;
};

// The ring opened at one node, which is both position 0 and position n. The order of a route's
// segments does not matter, so the routes that go either way round are both read from low to high.
struct OpenRing {
    struct Way {
        SquareMatrix share;   // [s][d]: of all traffic. If d < s, the route runs s..n and then 0..d
        SquareMatrix blocked; // [a][b]: the blocking from a to b, with no new converter between
    };

    // The origin is an index into `order`, which comes from ring_order().
    OpenRing(const Model& model, const Candidates& candidates, const std::vector<int>& order,
             int origin);

    int n;
    std::array<Way, 2> ways;
};

} // namespace waveplace
