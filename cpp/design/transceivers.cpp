#include "design/transceivers.h"

#include <algorithm>

namespace waveplace::design {

Transceivers::Transceivers(const Problem& problem)
    : problem_(problem), bought_(problem.modes().size()), pools_(problem.nodes() * bought_.size()),
      more_in_cut_(problem.restores() ? problem.cuts().size() * pools_.size() : 0) {
    for (int node = 0; node < problem.nodes(); ++node)
        for (int mode = 0; mode < std::ssize(bought_); ++mode)
            pools_[pool_at(node, mode)].excess = -problem.stock(node, mode);
}

double Transceivers::cost() const {
    double cost = 0;
    for (std::size_t mode = 0; mode < bought_.size(); ++mode)
        cost += static_cast<double>(bought_[mode]) * problem_.modes()[mode].price;
    return cost;
}

double Transceivers::marginal(int cut, int node, int mode) const {
    const Pool& pool = pools_[pool_at(node, mode)];
    const double price = problem_.modes()[mode].price;
    const auto cuts_needing = [&](int spare) {
        return spare < std::ssize(pool.spares) ? pool.spares[spare] : 0;
    };
    if (cut == intact) // it pushes one spare out of the stock, if that has any
        return pool.excess >= 0 ? price : price * share(cuts_needing(-pool.excess - 1));
    const int spare = more_in_cut_[(cut * pools_.size()) + pool_at(node, mode)];
    if (spare < 0 || pool.excess + spare < 0)
        return 0;
    return price * (share(cuts_needing(spare) + 1) - share(cuts_needing(spare)));
}

void Transceivers::account(const Pool& pool, int mode, int sign) {
    const auto spares = static_cast<int>(pool.spares.size());
    bought_[mode] += sign * std::max(pool.excess + spares, 0);
    for (int spare = std::max(-pool.excess, 0); spare < spares; ++spare)
        discount_ += sign * problem_.modes()[mode].price * (1 - share(pool.spares[spare]));
}

void Transceivers::set_softness(double softness) {
    softness_ = softness;
    discount_ = 0;
    std::fill(bought_.begin(), bought_.end(), 0);
    for (std::size_t at = 0; at < pools_.size(); ++at)
        account(pools_[at], static_cast<int>(at % bought_.size()), 1);
}

// Within a cut the count is 1 or -1.
void Transceivers::add(int cut, int node, int mode, int count) {
    Pool& pool = pools_[pool_at(node, mode)];
    if (cut == intact) {
        account(pool, mode, -1);
        pool.excess += count;
        account(pool, mode, 1);
        return;
    }
    int& more = more_in_cut_[(cut * pools_.size()) + pool_at(node, mode)];
    const int spare = std::min(more, more + count);
    more += count;
    if (spare < 0)
        return;
    account(pool, mode, -1);
    if (spare == std::ssize(pool.spares))
        pool.spares.push_back(0);
    pool.spares[spare] += count;
    if (pool.spares.back() == 0)
        pool.spares.pop_back();
    account(pool, mode, 1);
}

} // namespace waveplace::design
