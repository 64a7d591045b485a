#include "routing/turn_search.h"

#include <algorithm>
#include <utility>

namespace waveplace {
namespace {

constexpr std::int64_t parts_of_reach = 16; // lengths that differ by less than one count as equal

} // namespace

TurnSearch::TurnSearch(const Network& network, const Optics& optics, NodeMask converts)
    : network_(network), converts_(std::move(converts)), reach_(optics.reach),
      lengths_(optics.lengths_in_reach()), best_(lengths_.size()) {}

// Each turn leads to a later bucket, so Dijkstra's method needs no order within one.
void TurnSearch::run(int destination, const Congestion& congestion, std::span<const int> spans) {
    const std::vector<Link>& links = network_.links();
    const auto longest_from = [&](int node) {
        return spans.empty() ? reach_ : spans[node] * reach_;
    };
    // A way that is too long for its own node may still suit a node further out.
    const std::int64_t leeway = spans.empty() ? 0 : reach_;
    labels_.clear();
    for (std::size_t link = 0; link < best_.size(); ++link)
        best_[link] = {.too_long =
                           lengths_[link] < 0 ? -1 : longest_from(links[link].source) + leeway + 1};
    for (const int link : network_.leaving(destination))
        best_[link].too_long = -1;
    least_price_.assign(network_.nodes(), infinity);
    for (const int link : network_.entering(destination))
        offer({link, -1, 0, lengths_[link]}, true);
    for (std::size_t bucket = 0; bucket < buckets_.size(); ++bucket) {
        for (std::size_t at = 0; at < buckets_[bucket].size(); ++at) {
            const int index = buckets_[bucket][at];
            const Label label = labels_[index];
            Best& best = best_[label.link];
            const bool is_beaten =
                best.queued_price < label.price && best.queued_length <= label.length;
            if (is_beaten || label.length >= best.too_long || has_loop(label))
                continue;
            const auto [node, next_node] = links[label.link];
            least_price_[node] = std::min(least_price_[node], label.price);
            const std::int64_t onward = converts_[node] != 0 ? 0 : label.length;
            best.too_long = onward - (reach_ / parts_of_reach);
            if (best.label < 0 && label.length <= longest_from(node)) {
                best.price = label.price + congestion.marginal(label.link);
                best.label = index;
            }
            const double* turn_price = congestion.marginals_into(label.link);
            for (const int link : network_.entering(node))
                offer({link, index, label.price + *turn_price++, onward + lengths_[link]},
                      links[link].source != next_node);
        }
        buckets_[bucket].clear();
    }
}

// The tests come out as good as at random, so they share one branch.
inline void TurnSearch::offer(const Label& label, bool is_open) {
    Best& best = best_[label.link];
    const bool is_cheapest = label.price < best.queued_price;
    const unsigned is_new = unsigned{is_cheapest} | unsigned{label.length < best.queued_length};
    if ((unsigned{is_open} & is_new & unsigned{label.length < best.too_long}) == 0)
        return;
    if (is_cheapest) {
        best.queued_price = label.price;
        best.queued_length = label.length;
    }
    const auto bucket = static_cast<std::size_t>(label.price * (1 / Congestion::hop_price));
    if (bucket >= buckets_.size())
        buckets_.resize(bucket + 1);
    buckets_[bucket].push_back(static_cast<int>(labels_.size()));
    labels_.push_back(label);
}

// Prices fall along a way, so it cannot come back once they are below all that leave the node.
bool TurnSearch::has_loop(const Label& label) const {
    const int node = network_.links()[label.link].source;
    for (int at = label.next; at >= 0 && labels_[at].price >= least_price_[node];
         at = labels_[at].next)
        if (network_.links()[labels_[at].link].source == node)
            return true;
    return false;
}

void TurnSearch::trace(int link, std::vector<int>& route) const {
    route.clear();
    for (int at = best_[link].label; at >= 0; at = labels_[at].next)
        route.push_back(labels_[at].link);
}

} // namespace waveplace
