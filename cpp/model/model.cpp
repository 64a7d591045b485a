#include "model/model.h"

#include "support/require.h"

#include <algorithm>
#include <utility>

namespace waveplace {
namespace {

// Two of the narrowest registers, which score a few placements nearly as fast as one.
constexpr int few = 4;
using FewLanes = ManyLanes<portable_width, few>;

// Adds up the traffic that is lost on some trees, under each lane's placement.
template <bool WithStakes>
struct LostTraffic {
    const Model& model;
    std::span<const Tree> trees;
    std::span<const Converters> batch;
    std::size_t window; // only so many steps are remembered, which keeps them in the nearest cache
    double* lost;
    double* stakes; // by node and lane

    void run_in(int lanes) const {
        if (lanes == 1)
            run<OneLane>();
        else if (lanes == few)
            run<FewLanes>();
        else
            vectorised<batch_size>(simd(), *this);
    }

    template <class L>
    WAVEPLACE_INLINE void run() const {
        if (model.wavelengths_differ())
            walk<General<L>>();
        else if (model.limits_reach())
            walk<L>();
        else
            walk<Uniform<L>>();
    }

    template <class L>
    WAVEPLACE_INLINE void walk() const {
        using Real = typename L::Real;
        const Link* links = model.routes().links().data();
        const auto masks = converter_masks<L>(batch);
        std::vector<Ahead<L>> ahead(window);
        std::vector<double> at_first; // by step and lane: what its first segment adds
        const std::size_t wrap = window - 1;
        Real total = 0;
        for (const Tree& tree : trees) {
            if constexpr (WithStakes)
                at_first.resize(tree.size() * L::count);
            ahead[0] = {};
            Real sum = 0;
            std::size_t at = 0;
            for (const auto [next, link, traffic] : std::span(tree).subspan(1)) {
                const Real blocking = model.step_back(link, masks[links[link].source],
                                                      ahead[next & wrap], ahead[++at & wrap]);
                sum = sum + traffic * blocking;
                if constexpr (WithStakes)
                    store_lanes(blocking - ahead[next & wrap].blocking, &at_first[at * L::count]);
            }
            total = total + sum;
            if constexpr (WithStakes)
                add_stakes<L>(tree, masks, at_first);
        }
        store_lanes(total, lost);
    }

    // Hands each segment's loss on to the steps that it passes through.
    template <class L>
    WAVEPLACE_INLINE void add_stakes(const Tree& tree, const std::vector<typename L::Whole>& masks,
                                     const std::vector<double>& at_first) const {
        using Real = typename L::Real;
        const Link* links = model.routes().links().data();
        std::vector<double> passing(window * L::count), transit(window);
        const std::size_t wrap = window - 1;
        for (std::size_t at = tree.size() - 1; at > 0; --at) {
            const auto [next, link, traffic] = tree[at];
            const std::size_t node = links[link].source;
            const double arriving = std::exchange(transit[at & wrap], 0);
            transit[next & wrap] += arriving + traffic;
            Real first, through;
            load_lanes(first, &at_first[at * L::count]);
            load_lanes(through, &passing[(at & wrap) * L::count]);
            store_lanes(Real(0), &passing[(at & wrap) * L::count]);
            add_to(&stakes[node * L::count], through);
            overwrite(masks[node], through, arriving * first);
            add_to(&passing[(next & wrap) * L::count], through + traffic * first);
        }
    }
};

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
    : routes_(std::move(routes)), busy_(std::move(loads)), optics_(std::move(optics)),
      limits_reach_(std::any_of(optics_.length.begin(), optics_.length.end(),
                                [](auto length) { return length > 0; })),
      wavelengths_differ_(std::any_of(optics_.link_wavelengths.begin(),
                                      optics_.link_wavelengths.end(),
                                      [&](int count) { return count != optics_.wavelengths; })) {
    require(routes_ && routes_->total_traffic() > 0 && routes_->total_traffic() < infinity,
            "the routes must carry traffic");
    optics_.check(routes_->links().size());
    require(
        busy_.size() == routes_->links().size() &&
            std::all_of(busy_.begin(), busy_.end(), [](double rho) { return rho >= 0 && rho < 1; }),
        "each link needs a load below 1");
    for (std::size_t link = 0; link < busy_.size(); ++link)
        busy_[link] = power(busy_[link], optics_.link_fibres[link]);
    for (const Tree& tree : routes_->trees())
        for (std::size_t at = 1; at < tree.size(); ++at)
            while (at - tree[at].next >= window_)
                window_ *= 2;
}

double Model::blocking(const Converters& converters, int threads) const {
    double score = 0;
    blocking({&converters, 1}, {&score, 1}, threads);
    return score;
}

void Model::blocking(std::span<const Converters> batch, std::span<double> scores, int threads,
                     std::span<double> stakes) const {
    const int beyond_one = batch.size() <= few ? few : batch_size;
    const int lanes = batch.size() == 1 ? 1 : beyond_one;
    const std::size_t nodes = routes_->nodes();
    const TreeChunks chunks(*routes_);
    std::vector<double> lost(chunks.size() * lanes);
    // By worker. Only a bound rests on them, so the order of their sums does not matter.
    std::vector<std::vector<double>> parts(stakes.empty() ? 0 : threads);
    Control to_the_end(threads);
    parallel_for(chunks.size(), to_the_end, [&](std::size_t chunk, int worker) {
        double* sums = &lost[chunk * lanes];
        if (stakes.empty()) {
            LostTraffic<false>{*this, chunks[chunk], batch, window_, sums, nullptr}.run_in(lanes);
        } else {
            parts[worker].resize(nodes * lanes);
            LostTraffic<true>{*this, chunks[chunk], batch, window_, sums, parts[worker].data()}
                .run_in(lanes);
        }
    });
    std::fill(stakes.begin(), stakes.end(), 0);
    for (const std::vector<double>& part : parts)
        for (std::size_t node = 0; node < part.size() / lanes; ++node)
            for (std::size_t lane = 0; lane < batch.size(); ++lane)
                if (batch[lane][node] == 0)
                    stakes[(lane * nodes) + node] +=
                        part[(node * lanes) + lane] / routes_->total_traffic();
    for (std::size_t lane = 0; lane < batch.size(); ++lane) {
        double total = 0;
        for (std::size_t chunk = 0; chunk < chunks.size(); ++chunk)
            total += lost[(chunk * lanes) + lane];
        scores[lane] = std::min(1.0, total / routes_->total_traffic());
    }
}

void Model::pair_blocking(const Converters& converters, std::span<double> pairs) const {
    const std::size_t nodes = routes_->trees().size();
    std::vector<Ahead<Scalar>> ahead;
    for (std::size_t destination = 0; destination < nodes; ++destination) {
        const Tree& tree = routes_->trees()[destination];
        ahead.resize(std::max(ahead.size(), tree.size()));
        for (std::size_t at = 1; at < tree.size(); ++at) {
            const auto [next, link, traffic] = tree[at];
            const int source = routes_->links()[link].source;
            const double blocking = step_back(link, -converters[source], ahead[next], ahead[at]);
            if (traffic > 0)
                pairs[(source * nodes) + destination] = blocking;
        }
    }
}

} // namespace waveplace
