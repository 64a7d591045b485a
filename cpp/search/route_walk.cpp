#include "search/route_walk.h"

#include "search/combinations.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace waveplace {
namespace {

// For the prices of all threads. A thread that needs a quarter of it prices one prefix at a time.
constexpr double most_price_bytes = 1e9;

std::vector<double> count_upstream_steps(const Objective& objective) {
    const Routes& routes = objective.model().routes();
    std::vector<double> counts(objective.candidates().size());
    std::vector<int> upstream;
    for (const Tree& tree : routes.trees()) {
        upstream.assign(tree.size(), 0);
        for (auto at = std::ssize(tree) - 1; at > 0; --at) {
            upstream[tree[at].next] += upstream[at] + 1;
            const int node = routes.links()[tree[at].link].source;
            if (const int candidate = objective.candidates().candidate_at(node); candidate >= 0)
                counts[candidate] += upstream[at];
        }
    }
    return counts;
}

int first_after(const Placement& prefix) {
    return prefix.empty() ? 0 : prefix.back() + 1;
}

} // namespace

RouteWalk::RouteWalk(const Objective& objective, int k, bool papers_order)
    : objective_(objective), upstream_(count_upstream_steps(objective)), order_(upstream_.size()),
      lanes_(k == 2 || batch_size * bytes_a_lane() > most_price_bytes / 4 ? 1 : batch_size),
      next_(k - 2) {
    std::iota(next_.begin(), next_.end(), 0);
    if (papers_order)
        std::iota(order_.begin(), order_.end(), 0);
    else
        order_ = by_falling(upstream_);
    for (const int candidate : order_)
        nodes_.push_back(objective.candidates().node(candidate));
}

double RouteWalk::bytes_a_lane() const {
    const auto candidates = static_cast<double>(upstream_.size());
    return 4 * candidates * (candidates + 1);
}

std::size_t RouteWalk::most_threads() const {
    return static_cast<std::size_t>(std::max(1.0, most_price_bytes / lanes_ / bytes_a_lane()));
}

double RouteWalk::cost() const {
    const int picks = static_cast<int>(order_.size());
    const int length = static_cast<int>(next_.size());
    // Each batch walks every step, and then those upstream of each pick that follows its prefixes.
    const auto batches_before = [&](int pick) {
        return std::ceil(binomial(std::min(pick, picks - 2), length) / lanes_);
    };
    double steps = batches_before(picks) * static_cast<double>(objective_.model().routes().steps());
    for (int pick = 0; pick < picks; ++pick)
        if (upstream_[order_[pick]] > 0)
            steps += batches_before(pick) * upstream_[order_[pick]];
    // Measured with AVX2. Other widths are not told apart, so every machine chooses alike.
    return (steps * (lanes_ == 1 ? 30 : 50)) + (3 * binomial(picks, length + 2));
}

// Prefixes come in order of their last pick, so those of one batch leave nearly the same pairs.
std::vector<Placement> RouteWalk::take_prefixes() {
    const std::scoped_lock lock(mutex_);
    std::vector<Placement> prefixes;
    while (any_left_ && prefixes.size() < lanes_) {
        prefixes.push_back(next_);
        std::size_t place = 0;
        for (; place + 1 < next_.size() && next_[place] + 1 == next_[place + 1]; ++place)
            next_[place] = static_cast<int>(place);
        if (!next_.empty())
            ++next_[place];
        any_left_ = !next_.empty() && next_.back() + 2 < std::ssize(order_);
    }
    return prefixes;
}

void RouteWalk::run(Tally& tally, Control& control) {
    PairPrices prices;
    prices.lanes = lanes_;
    while (!tally.stopped()) {
        const std::vector<Placement> prefixes = take_prefixes();
        if (prefixes.empty())
            return;
        std::vector<Converters> batch(prefixes.size());
        for (std::size_t lane = 0; lane < batch.size(); ++lane)
            batch[lane] = objective_.candidates().converters(candidates_of(prefixes[lane]));
        const int first = first_after(prefixes.front());
        if (!prices.price(objective_.model(), batch, std::span(nodes_).subspan(first), control))
            return;
        for (std::size_t lane = 0; lane < batch.size(); ++lane)
            finish(prefixes[lane], lane, first, prices, tally);
    }
}

void RouteWalk::finish(const Placement& prefix, std::size_t lane, int first_priced,
                       const PairPrices& prices, Tally& tally) const {
    const int picks = static_cast<int>(order_.size());
    const double unit = 1 / objective_.model().routes().total_traffic();
    const auto change = [&](int pick) {
        return prices.change[((pick - first_priced) * lanes_) + lane];
    };
    const auto extended = [&](int u, int v) {
        Placement all = prefix;
        all.insert(all.end(), {u, v});
        return candidates_of(std::move(all));
    };
    const int first = first_after(prefix);
    const double lost = prices.lost[lane];
    std::size_t at = tally.keeps_all() ? rank(picks, extended(first, first + 1)) : 0;
    for (int u = first; u + 1 < picks; ++u) {
        const double with_u = lost + change(u);
        for (int v = u + 1; v < picks; ++v) {
            const double interaction =
                prices.interaction[prices.at(u - first_priced, v - first_priced) + lane];
            tally.offer(at++, unit * (with_u + change(v) + interaction), unit * lost,
                        [&] { return extended(u, v); });
        }
        tally.count(picks - u - 1);
    }
}

Placement RouteWalk::candidates_of(Placement picks) const {
    for (int& pick : picks)
        pick = order_[pick];
    std::sort(picks.begin(), picks.end());
    return picks;
}

} // namespace waveplace
