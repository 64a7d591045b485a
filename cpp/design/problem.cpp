#include "design/problem.h"

#include "design/tuning.h"
#include "paths/shortest.h"
#include "support/require.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <set>
#include <utility>

namespace waveplace::design {
namespace {

constexpr double highest_cost = 1e18;

bool is_within(double value, double least, double most) {
    return value >= least && value <= most;
}

std::vector<double> traffic_of(int nodes, const std::vector<Service>& services) {
    require(is_within(nodes, 1, 1 << 15), "a network needs from 1 to 2^15 nodes");
    std::vector<double> traffic(static_cast<std::size_t>(nodes) * nodes);
    for (const Service& service : services) {
        require(is_within(service.source, 0, nodes - 1) &&
                    is_within(service.target, 0, nodes - 1) && service.source != service.target,
                "a service must join two different nodes of the network");
        require(is_within(service.rate, 1e-100, 1e300) && service.max_length >= 0 &&
                    service.max_length <= unlimited,
                "a service needs a rate above 0 and a length");
        traffic[(service.source * static_cast<std::size_t>(nodes)) + service.target] = 1;
    }
    return traffic;
}

bool is_no_worse(const Mode& a, const Mode& b) {
    return a.slots <= b.slots && a.reach >= b.reach && a.price <= b.price;
}

// The greatest number of which all are whole multiples, or 0 if they have over six decimals.
double common_divisor(const std::vector<double>& costs) {
    constexpr double scale = 1e6;
    std::int64_t divisor = 0;
    for (const double cost : costs) {
        const double whole = std::round(cost * scale);
        if (whole > 1e15 || std::abs((cost * scale) - whole) > 1e-15 * whole)
            return 0;
        divisor = std::gcd(divisor, static_cast<std::int64_t>(whole));
    }
    return static_cast<double>(divisor) / scale;
}

} // namespace

Problem::Problem(int nodes, std::vector<Link> links, Optics optics, std::vector<Mode> modes,
                 std::vector<Service> services, std::vector<double> site_costs, Installed installed,
                 Control& control)
    : modes_(std::move(modes)), services_(std::move(services)), site_costs_(std::move(site_costs)),
      traffic_(traffic_of(nodes, services_)), network_(nodes, std::move(links), traffic_),
      optics_(std::move(optics)), cuts_(network_), installed_(std::move(installed)) {
    optics_.check(network_.links().size());
    bool is_duplex = false;
    for (int link = 0; link < this->links(); ++link) {
        const int owner = spectrum_of(link);
        is_duplex |= owner != link;
        const bool is_reverse = source(owner) == target(link) && target(owner) == source(link);
        require(owner == link ||
                    (is_reverse && spectrum_of(owner) == owner &&
                     optics_.link_wavelengths[owner] == optics_.link_wavelengths[link] &&
                     optics_.link_fibres[owner] == optics_.link_fibres[link]),
                "a link can share only the slots of its reverse");
    }
    require(!services_.empty(), "a design needs a service");
    for (const Mode& mode : modes_)
        require(is_within(mode.slots, 1, optics_.wavelengths) && mode.reach >= 0 &&
                    mode.reach <= unlimited && is_within(mode.price, 0, highest_cost),
                "a mode needs a width within the grid, a reach and a price");
    require(std::ssize(site_costs_) == nodes, "each node needs a site cost");
    for (const double cost : site_costs_)
        require(is_within(cost, 0, highest_cost) || cost == infinity,
                "a site cost is out of range");
    for (const Service& service : services_) {
        protects_ |= service.protection != Protection::none;
        restores_ |= service.protection == Protection::restore;
    }
    for (const Mode& mode : modes_)
        has_signals_ |= mode.signal != nullptr;
    check_installed();
    sort_into_tiers();
    find_candidates();
    find_units();
    distances_.resize(nodes);
    parallel_for(nodes, control, [&](std::size_t target, int) {
        distances_[target] =
            distances_to(network_, optics_.length, static_cast<int>(target), unlimited);
    });
    signals_.resize(modes_.size());
    parallel_for(modes_.size(), control, [&](std::size_t at, int) {
        if (const Mode& mode = modes_[at]; mode.signal)
            signals_[at] =
                std::make_unique<SignalReach>(network_, *mode.signal, is_duplex, mode.margin);
    });
    control.throw_if_stopped();
}

// Only what could lead the core astray. The caller answers for the rules of a design.
void Problem::check_installed() {
    auto& [live, restorations, stock] = installed_;
    const std::size_t pools = nodes() * modes_.size();
    require((live.empty() || live.size() == services_.size()) &&
                (restorations.empty() || restorations.size() == services_.size()) &&
                (stock.empty() || stock.size() == pools),
            "what is installed must be given by service, and by node and mode");
    live.resize(services_.size());
    restorations.resize(services_.size());
    stock.resize(pools);
    for (const int count : stock) {
        require(is_within(count, 0, 1 << 30), "a stock is out of range");
        has_stock_ |= count > 0;
    }
    for (std::size_t service = 0; service < live.size(); ++service) {
        require(live[service].size() <= (is_paired(service) ? 2 : 1),
                "only a 1+1 service can have a live backup");
        for (Lightpath& lightpath : live[service]) {
            lightpath.role = &lightpath == live[service].data() ? Role::working : Role::backup;
            lightpath.cut = intact;
            check_live(services_[service], lightpath);
        }
        for (Lightpath& lightpath : restorations[service]) {
            require(is_within(lightpath.cut, 0, links() - 1), "a restoration needs a link to cut");
            lightpath.role = Role::restoration;
            lightpath.cut = cuts_.of(lightpath.cut);
            check_live(services_[service], lightpath);
        }
    }
}

void Problem::check_live(const Service& service, const Lightpath& lightpath) const {
    std::set<int> passed{service.source};
    int node = service.source;
    for (const Segment& segment : lightpath.segments) {
        require(is_within(segment.mode, 0, static_cast<double>(modes_.size()) - 1) &&
                    !segment.links.empty() && segment.fibres.size() == segment.links.size() &&
                    (node == service.source || site_costs_[node] < infinity),
                "a live segment needs a mode, links and their fibres, and must start at a site");
        for (std::size_t hop = 0; hop < segment.links.size(); ++hop) {
            const int link = segment.links[hop];
            require(is_within(link, 0, links() - 1) && source(link) == node &&
                        passed.insert(target(link)).second &&
                        is_within(segment.fibres[hop], 0, optics_.link_fibres[link] - 1) &&
                        is_within(segment.first_slot, 0,
                                  optics_.link_wavelengths[link] - modes_[segment.mode].slots),
                    "a live lightpath must be a route without loops, on slots that its links have");
            node = target(link);
        }
    }
    require(node == service.target, "a live lightpath must join its service's ends");
}

void Problem::sort_into_tiers() {
    const bool keeps_all = restores_ || has_stock_ || has_signals_;
    const auto outdoes = [&](int a, int b) {
        return !keeps_all && is_no_worse(modes_[a], modes_[b]);
    };
    std::map<double, int> by_rate;
    for (const Service& service : services_)
        by_rate.emplace(service.rate, 0);
    for (auto& [rate, tier] : by_rate) {
        std::vector<int> useful;
        for (int mode = 0; mode < std::ssize(modes_); ++mode) {
            const auto beats = [&](int other) { return outdoes(other, mode); };
            if (!(modes_[mode].rate >= rate) || std::any_of(useful.begin(), useful.end(), beats))
                continue;
            std::erase_if(useful, [&](int x) { return outdoes(mode, x); });
            useful.push_back(mode);
        }
        require(!useful.empty(), "each service needs a mode that carries its rate");
        if (tiers_.empty() || tiers_.back() != useful)
            tiers_.push_back(useful);
        tier = tiers() - 1;
    }
    const double scale = std::pow(10.0, 11 - std::floor(std::log10(by_rate.rbegin()->first)));
    for (const Service& service : services_) {
        tier_of_.push_back(by_rate[service.rate]);
        weights_.push_back(std::max<std::int64_t>(std::llround(service.rate * scale), 1));
    }
}

void Problem::find_candidates() {
    for (int node = 0; node < nodes(); ++node) {
        std::set<int> neighbours;
        for (const int link : network_.leaving(node))
            neighbours.insert(target(link));
        for (const int link : network_.entering(node))
            neighbours.insert(source(link));
        if (neighbours.size() < 2)
            site_costs_[node] = infinity;
        if (site_costs_[node] < infinity)
            candidates_.push_back(node);
    }
}

void Problem::find_units() {
    std::vector<double> costs;
    costs.reserve(modes_.size() + candidates_.size());
    for (const Mode& mode : modes_)
        costs.push_back(mode.cost(0));
    const std::size_t of_modes = costs.size();
    for (const int node : candidates_)
        costs.push_back(site_costs_[node]);
    // Transceivers come in pairs, unless some are owned or shared.
    grain_ = common_divisor(costs) / (restores_ || has_stock_ ? 2 : 1);
    for (std::size_t at = 0; at < costs.size(); ++at) {
        if (costs[at] == 0)
            continue;
        least_price_ = std::min(least_price_, costs[at]);
        // Sites set the scale only where transceivers are free.
        if (at < of_modes || unit_cost_ == infinity)
            unit_cost_ = least_price_;
    }
    if (unit_cost_ == infinity)
        unit_cost_ = 1;
}

std::vector<std::pair<int, int>> Problem::grouped(std::span<const int> services) const {
    std::map<Kind, std::pair<int, int>> by_kind;
    for (const int service : services)
        ++by_kind.try_emplace(kind_of(service), service, 0).first->second.second;
    std::vector<std::pair<int, int>> groups;
    groups.reserve(by_kind.size());
    for (const auto& entry : by_kind)
        groups.push_back(entry.second);
    return groups;
}

double Problem::site_price(int node) const {
    return site_costs_[node] + (tuning::site_trifle * unit_cost_);
}

double Problem::rounded_up(double bound) const {
    const double safe = bound * (1 - 1e-10); // far more than a sum can be out by
    return grain_ > 0 ? std::ceil(safe / grain_) * grain_ : safe;
}

bool Problem::meets(double bound, double cost) const {
    return bound >= std::max(cost * (1 - 1e-9), cost - (0.01 * least_price_));
}

} // namespace waveplace::design
