#include "simulation/admission.h"

#include <algorithm>
#include <numeric>

namespace waveplace {

Admission::Admission(const Routes& routes, const Optics& optics, const Alternates* alternates,
                     const Equipment& equipment, Fibres& fibres, const std::int64_t& clock)
    : routes_(routes), optics_(optics), alternates_(alternates), equipment_(equipment),
      fibres_(fibres), pools_(equipment.units, clock), chosen_(routes.links().size()) {
    for (const Link& link : routes.links())
        at_converters_.push_back(equipment.converts[link.target] != 0 ? Fibres::cut : 0);
    has_reach_ = std::any_of(optics.length.begin(), optics.length.end(),
                             [](std::int64_t length) { return length > 0; });
    has_options_ = has_reach_ || alternates != nullptr || !equipment.units.empty();
    open_account();
}

void Admission::list_routes(Path first, std::vector<Path>& paths) const {
    paths.assign(1, first);
    if (alternates_ == nullptr)
        return;
    const std::size_t source = routes_.links()[first.front()].source;
    const std::size_t pair = (source * routes_.nodes()) + routes_.links()[first.back()].target;
    for (int choice = 0; choice < alternates_->count(pair); ++choice)
        paths.push_back(alternates_->route(pair, choice));
}

// Unlimited converters cut every route that passes them. Pools are used sparingly: only when no
// route is free without them.
Connection Admission::admit_by_all_rules(Path first) {
    const bool has_pools = !equipment_.units.empty();
    const Fibres::Cuts& cuts = has_pools ? chosen_ : at_converters_;
    if (const Connection connection = connect_within_reach(first, cuts); connection.hops > 0)
        return connection;
    list_routes(first, paths_);
    const std::size_t routes = paths_.size();
    for (std::size_t trial = 1; trial < (has_pools ? 2 : 1) * routes; ++trial) {
        const std::size_t choice = trial < routes ? trial : trial - routes;
        const Connection connection = trial < routes ? connect_within_reach(paths_[choice], cuts)
                                                     : connect_sparingly(paths_[choice]);
        if (connection.hops > 0) {
            if (choice > 0)
                count_one(account_.choices, choice - 1);
            return connection;
        }
    }
    record_loss();
    return {};
}

Connection Admission::connect_within_reach(Path path, const Fibres::Cuts& cuts) {
    return !has_reach_ || is_within_reach(path, cuts) ? fibres_.connect(path, cuts) : Connection{};
}

Connection Admission::connect_sparingly(Path path) {
    if (!find_cuts(path, [&](int node) { return pools_.has_free(node); }))
        return {};
    for (const int link : cut_after_)
        chosen_[link] = Fibres::cut;
    Connection connection = fibres_.connect(path, chosen_);
    for (int& link_then_node : cut_after_) {
        chosen_[link_then_node] = 0;
        link_then_node = routes_.links()[link_then_node].target;
    }
    connection.units = pools_.take(cut_after_);
    return connection;
}

// Runs each segment to the furthest node that it can, and lists the links that end in a cut.
// Returns whether that gets to the destination, which it does if any choice of cuts would.
template <class MayCut>
bool Admission::find_cuts(Path path, MayCut may_cut) {
    cut_after_.clear();
    for (int hops = 0; (hops = fibres_.longest_segment(path, 1)) < std::ssize(path);) {
        while (hops > 0 && !may_cut(routes_.links()[path[hops - 1]].target))
            --hops;
        if (hops == 0)
            return false;
        cut_after_.push_back(path[hops - 1]);
        path = path.subspan(hops);
    }
    return true;
}

// The call's cause is that of the route which came nearest to carrying it, the earliest of them.
void Admission::record_loss() {
    Loss cause = Loss::reach;
    int full_link = -1;
    for (const Path path : paths_) {
        if (!is_within_reach(path, at_converters_))
            continue;
        if (const int full = fibres_.full_link(path); full >= 0) {
            full_link = full_link < 0 ? full : full_link;
            cause = std::max(cause, Loss::full_link);
        } else if (find_cuts(path, [&](int node) { return equipment_.converts[node] != 0; })) {
            cause = Loss::no_free_unit;
        } else {
            cause = std::max(cause, Loss::no_common_wavelength);
        }
    }
    if (cause == Loss::full_link || cause == Loss::no_common_wavelength)
        ++lost_at_[cause == Loss::full_link ? full_link + 1 : 0];
    else
        ++account_.losses[static_cast<int>(cause)];
}

bool Admission::is_within_reach(Path path, const Fibres::Cuts& cuts) const {
    std::int64_t length = 0;
    std::int64_t longest = 0;
    for (const int link : path) {
        length += optics_.length[link];
        longest = std::max(longest, length);
        length &= static_cast<std::int64_t>(~cuts[link]);
    }
    return longest <= optics_.reach;
}

void Admission::open_account() {
    account_ = {};
    account_.losses.resize(static_cast<int>(Loss::no_free_unit) + 1);
    lost_at_.assign(routes_.links().size() + 1, 0);
}

Account Admission::close_account() {
    account_.full_links.assign(lost_at_.begin() + 1, lost_at_.end());
    account_.losses[static_cast<int>(Loss::no_common_wavelength)] = lost_at_.front();
    account_.losses[static_cast<int>(Loss::full_link)] =
        std::accumulate(lost_at_.begin() + 1, lost_at_.end(), std::int64_t{0});
    account_.levels = pools_.levels();
    return account_;
}

} // namespace waveplace
