#include "model/model.h"

#include "support/require.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace waveplace {
namespace {

// What lies ahead of a call that arrives at a step.
struct Ahead {
    Segment segment;     // up to the next converter
    double blocking = 0; // from that converter on
};

// Calls visit(step, blocking of a call that starts there) for each step of the tree.
template <class Visit>
void score_tree(const Model& model, const Tree& tree, const Converters& converters,
                std::vector<Ahead>& ahead, Visit visit) {
    const auto& links = model.routes().links();
    ahead.resize(std::max(ahead.size(), tree.size()));
    ahead[0] = {};
    for (std::size_t at = 1; at < tree.size(); ++at) {
        const Step step = tree[at];
        const Ahead next = ahead[step.next];
        const Segment segment = model.extended(next.segment, step.link);
        const double blocking = either(next.blocking, model.segment_blocking(segment));
        const bool converts = converters[links[step.link].source] != 0;
        ahead[at] = converts ? Ahead{{}, blocking} : Ahead{segment, next.blocking};
        visit(step, blocking);
    }
}

} // namespace

Converters mark(int nodes, std::span<const int> positions) {
    Converters converters(nodes);
    for (const int node : positions) {
        require(node >= 0 && node < nodes && converters[node] == 0,
                "nodes must be distinct positions in the network");
        converters[node] = 1;
    }
    return converters;
}

Model::Model(std::shared_ptr<const Routes> routes, std::vector<double> loads, Optics optics)
    : routes_(std::move(routes)), loads_(std::move(loads)), optics_(std::move(optics)),
      limits_reach_(std::ranges::any_of(optics_.length, [](auto length) { return length > 0; })) {
    require(routes_ && routes_->total_traffic() > 0 && routes_->total_traffic() < infinity,
            "the routes must carry traffic");
    optics_.check(routes_->links().size());
    require(loads_.size() == routes_->links().size() &&
                std::ranges::all_of(loads_, [](double rho) { return rho >= 0 && rho < 1; }),
            "each link needs a load below 1");
}

double Model::blocking(const Converters& converters, int threads) const {
    const TreeChunks chunks(*routes_);
    std::vector<double> blocked(chunks.size());
    Control to_the_end(threads);
    parallel_for(chunks.size(), to_the_end, [&](std::size_t chunk, int) {
        std::vector<Ahead> ahead;
        for (const Tree& tree : chunks[chunk]) {
            double sum = 0;
            score_tree(*this, tree, converters, ahead,
                       [&](const Step& step, double blocking) { sum += step.traffic * blocking; });
            blocked[chunk] += sum;
        }
    });
    const double total = std::accumulate(blocked.begin(), blocked.end(), 0.0);
    return std::min(1.0, total / routes_->total_traffic());
}

void Model::pair_blocking(const Converters& converters, std::span<double> pairs) const {
    const std::size_t nodes = routes_->trees().size();
    std::vector<Ahead> ahead;
    for (std::size_t destination = 0; destination < nodes; ++destination)
        score_tree(*this, routes_->trees()[destination], converters, ahead,
                   [&](const Step& step, double blocking) {
                       const int source = routes_->links()[step.link].source;
                       if (step.traffic > 0)
                           pairs[(source * nodes) + destination] = blocking;
                   });
}

} // namespace waveplace
