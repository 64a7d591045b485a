#include "simulation/events.h"

#include "support/bits.h"

#include <algorithm>
#include <utility>

namespace waveplace {

Events::Events(const RouteTable& table, const AliasTable& rates, std::uint64_t seed,
               std::uint64_t stream)
    : table_(table), rates_(rates), order_rng_(seed, stream), pair_rng_(seed, stream + 1),
      rate_rng_(seed, stream + 2), drawn_by_hops_(table.most_hops() + 1) {}

void Events::draw_arrivals() {
    Rng rng = pair_rng_;
    for (int& pair : drawn_pairs_)
        pair = table_.draw_pair(rng.uniform());
    pair_rng_ = rng;
    for (int at = 0; at < ahead; ++at)
        drawn_routes_[at] = table_.start(drawn_pairs_[at]);
    const int* const written = table_.written();
    std::int64_t* const by_hops = drawn_by_hops_.data();
    for (const RouteTable::Start start : drawn_routes_) {
        prefetch(written + start.link());
        prefetch(written + start.link() + start.hops());
        ++by_hops[start.hops()];
    }
    if (rates_.size() > 1)
        for (int& rate : drawn_rates_)
            rate = rates_.draw(rate_rng_.uniform());
    arrived_ = 0;
}

void Events::draw_uniforms() {
    Rng rng = order_rng_;
    for (std::size_t at = 0; at < uniforms_.size(); at += 2) {
        const std::uint64_t bits = rng.bits();
        uniforms_[at] = static_cast<std::int64_t>(bits >> 32);
        uniforms_[at + 1] = static_cast<std::int64_t>(bits & 0xffffffff);
    }
    order_rng_ = rng;
    used_ = 0;
}

Batch Events::next(double erlangs, std::int64_t most_arrivals) {
    if (arrived_ == ahead)
        draw_arrivals();
    if (used_ == std::ssize(uniforms_))
        draw_uniforms();
    while (std::ssize(calls_) <= in_progress_ + ahead)
        calls_.push_back(static_cast<int>(calls_.size()));
    routes_.resize(calls_.size());

    const int first = arrived_;
    const std::int64_t most = std::min<std::int64_t>(ahead - first, most_arrivals);
    const std::int64_t* const uniforms = &uniforms_[used_];
    const std::int64_t room = std::ssize(uniforms_) - used_;
    int* const calls = calls_.data();
    std::int64_t count = in_progress_;
    std::int64_t arrived = 0;
    std::int64_t size = 0;
    for (; arrived < most && size < room; ++size) {
        // u (n + erlangs) - n. Only whole numbers wait for the last event's n.
        const std::int64_t u = uniforms[size];
        const auto offered = static_cast<std::int64_t>(static_cast<double>(u) * erlangs);
        const std::int64_t beyond = (((u - (std::int64_t{1} << 32)) * count) + offered) >> 32;
        const std::int64_t ends = beyond >> 63;
        // An arrival changes places with itself, and a call that ends with the last in progress.
        std::swap(calls[count + (beyond & ends)], calls[count + ends]);
        events_[size].call = calls[count + ends];
        events_[size].before = static_cast<std::int16_t>(arrived);
        events_[size].ends = static_cast<std::int16_t>(ends);
        arrived += 1 + ends;
        count += ends | 1;
    }
    const std::span events = std::span(events_).first(size);
    const RouteTable::Start* const drawn_routes = &drawn_routes_[first];
    for (Event& event : events) {
        const auto ends = static_cast<Word>(std::int64_t{event.ends});
        const Word drawn = drawn_routes[event.before].bits;
        Word& own = routes_[event.call].bits;
        event.route.bits = own = drawn ^ ((drawn ^ own) & ends);
    }
    in_progress_ = static_cast<int>(count);
    arrived_ += static_cast<int>(arrived);
    used_ += static_cast<int>(size);
    return {.events = events,
            .pairs = std::span(drawn_pairs_).subspan(first, arrived),
            .rates = std::span(drawn_rates_).subspan(first, arrived),
            .calls = static_cast<int>(calls_.size())};
}

std::vector<std::int64_t> Events::arrivals_by_hops() const {
    std::vector<std::int64_t> counts = drawn_by_hops_;
    for (const RouteTable::Start yet_to_come : std::span(drawn_routes_).subspan(arrived_))
        --counts[yet_to_come.hops()];
    return counts;
}

} // namespace waveplace
