#include "relaxation.h"

#include "require.h"

#include <algorithm>
#include <cstdint>
#include <utility>

namespace waveplace {
namespace {

// Splits the sites into groups of neighbours, so that each group's cuts are local and sparse.
std::vector<int> group_sites(const Routes& routes, const Sites& sites, int groups) {
    std::vector<std::vector<int>> neighbours(routes.nodes());
    for (const auto [source, target] : routes.links()) {
        neighbours[source].push_back(target);
        neighbours[target].push_back(source);
    }
    // Each new centre is the site farthest from all earlier ones, and takes the nodes nearest it.
    std::vector<int> hops(routes.nodes(), routes.nodes());
    std::vector<int> group_of(sites.size());
    for (int group = 0; group < groups && group < sites.size(); ++group) {
        int centre = sites.node(0);
        for (int site = 0; site < sites.size(); ++site)
            if (hops[sites.node(site)] > hops[centre])
                centre = sites.node(site);
        hops[centre] = 0;
        for (std::vector<int> queue{centre}, next; !queue.empty(); queue.swap(next), next.clear())
            for (const int node : queue) {
                if (sites.site_at(node) >= 0)
                    group_of[sites.site_at(node)] = group;
                for (const int other : neighbours[node])
                    if (hops[other] > hops[node] + 1) {
                        hops[other] = hops[node] + 1;
                        next.push_back(other);
                    }
            }
    }
    return group_of;
}

class Cutter {
public:
    Cutter(std::span<const double> x, std::span<double> slope) : x_(x), slope_(slope) {}

    double constant = 0;

    void add(const Bundle& bundle) {
        const int size = static_cast<int>(bundle.sites.size());
        order_runs(bundle);
        int head = 0;
        int tail = 0;
        double inner_clear = 1;
        for (const std::uint64_t run : runs_) {
            const int first = static_cast<int>(run & field);
            const int last = first + static_cast<int>((run >> field_bits) & field);
            const double before = bundle.blocked[(head * size) + tail];
            double weight = inner_clear;
            if (first > 0 && last < size - 1) {
                const double strikes = bundle.inner[(last * (last - 1) / 2) + first - 1];
                weight *= (bundle.traffic - before) * strikes;
                inner_clear *= 1 - strikes;
            } else if (last - first == size - 1) {
                weight *= bundle.whole;
            } else {
                ++(first == 0 ? head : tail);
                weight *= bundle.blocked[(head * size) + tail] - before;
            }
            constant += weight;
            for (int at = first; at <= last; ++at)
                slope_[bundle.sites[at]] += weight;
        }
    }

private:
    static constexpr int field_bits = 16;
    static constexpr std::uint64_t field = (1U << field_bits) - 1;

    // The runs with x(run) < 1, packed as (x(run), length, first) so that one sort orders them
    // and puts each after the runs inside it.
    void order_runs(const Bundle& bundle) {
        constexpr double one = 1U << 30;
        const std::size_t size = bundle.sites.size();
        shares_.resize(size);
        for (std::size_t at = 0; at < size; ++at)
            shares_[at] = static_cast<std::uint64_t>(x_[bundle.sites[at]] * one);
        runs_.clear();
        for (std::size_t first = 0; first < size; ++first) {
            std::uint64_t share = 0;
            for (std::size_t last = first; last < size; ++last) {
                share += shares_[last];
                if (share >= static_cast<std::uint64_t>(one) - 64)
                    break;
                runs_.push_back((((share << field_bits) | (last - first)) << field_bits) | first);
            }
        }
        std::ranges::sort(runs_);
    }

    std::span<const double> x_;
    std::span<double> slope_;
    std::vector<std::uint64_t> shares_, runs_;
};

} // namespace

std::optional<Relaxation> Relaxation::build(const Model& model, const Sites& sites, double unit,
                                            int groups, double most_bytes, Control& control) {
    require(unit >= 1e-300 && groups >= 1 && groups <= 1024, "bad unit or number of groups");
    auto bundles = bundle_routes(model, sites, unit, most_bytes, control);
    if (!bundles)
        return std::nullopt;
    Relaxation relaxation;
    relaxation.sites_ = sites.size();
    relaxation.groups_.resize(groups);
    const std::vector<int> group_of = group_sites(model.routes(), sites, groups);
    for (Bundle& bundle : *bundles) {
        relaxation.runs_ += bundle.blocked.size() / 2;
        const int middle = bundle.sites[bundle.sites.size() / 2];
        relaxation.groups_[group_of[middle]].push_back(std::move(bundle));
    }
    return relaxation;
}

Relaxation::Cuts Relaxation::cut(std::span<const double> x, Control& control) const {
    require(std::ssize(x) == sites_ &&
                std::ranges::all_of(x, [](double share) { return share >= 0 && share <= 1; }),
            "x must hold a share from 0 to 1 for each site");
    constexpr std::size_t runs_worth_threads = 20'000;
    Cuts cuts{std::vector<double>(groups_.size()), std::vector<double>(groups_.size() * sites_)};
    Control one_thread;
    parallel_for(groups_.size(), runs_ < runs_worth_threads ? one_thread : control,
                 [&](std::size_t group, int) {
                     Cutter cutter(x, std::span(cuts.slope).subspan(group * sites_, sites_));
                     for (const Bundle& bundle : groups_[group])
                         cutter.add(bundle);
                     cuts.constant[group] = cutter.constant;
                 });
    return cuts;
}

} // namespace waveplace
