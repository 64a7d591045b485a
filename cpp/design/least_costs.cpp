#include "design/least_costs.h"

#include <algorithm>

namespace waveplace::design {

namespace {

constexpr double least_float = 1e-37; // below it, a float has too few digits

// One step of the algorithm of Floyd and Warshall, in single precision for speed.
void pass_through(int stop, int nodes, PairTable<float>& least) {
    const float* onward = least[stop];
    for (int from = 0; from < nodes; ++from) {
        float* row = least[from];
        const float so_far = row[stop];
        if (from != stop && so_far < infinity)
            for (int to = 0; to < nodes; ++to)
                row[to] = std::min(row[to], so_far + onward[to]);
    }
}

} // namespace

void LeastCosts::add_stop(int node) {
    const std::int64_t nodes = problem_.nodes();
    for (auto* tables : {&from_, &to_})
        for (PairTable<float>& least : *tables) {
            pass_through(node, problem_.nodes(), least);
            work_ += nodes * nodes / 250;
        }
}

void LeastCosts::refresh(const ReachGraph& graph, std::span<const int> stops, Control& control) {
    const int nodes = problem_.nodes();
    from_.resize(problem_.tiers(), {nodes, 0});
    to_.resize(problem_.tiers(), {nodes, 0});
    const double shrunk = 1 - (1e-7 * (nodes + 2)); // by more than all rounding can add
    parallel_for(from_.size(), control, [&](std::size_t tier, int) {
        PairTable<float>& least = from_[tier];
        for (int from = 0; from < nodes; ++from) {
            const double* arcs = graph.arcs_from(static_cast<int>(tier), from);
            for (int to = 0; to < nodes; ++to)
                least[from][to] =
                    arcs[to] < least_float ? 0 : static_cast<float>(arcs[to] * shrunk);
        }
        for (const int stop : stops) {
            if (control.stopped())
                return;
            pass_through(stop, nodes, least);
        }
        for (int from = 0; from < nodes; ++from)
            for (int to = 0; to < nodes; ++to)
                to_[tier][to][from] = least[from][to];
    });
    work_ += std::ssize(from_) * nodes * nodes * (std::ssize(stops) + 10) / 250;
}

} // namespace waveplace::design
