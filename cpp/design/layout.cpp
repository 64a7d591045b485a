#include "design/layout.h"

#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>

namespace waveplace::design {

bool Score::beats(const Score& other) const {
    if (unplaced != other.unplaced)
        return unplaced < other.unplaced;
    if (std::abs(cost - other.cost) > 1e-13 * cost)
        return cost < other.cost;
    return std::tie(sites, slots) < std::tie(other.sites, other.slots);
}

Layout::Layout(const Problem& problem)
    : problem_(problem), spectrum_(problem.optics(), problem.optics().link_fibres, true,
                                   Assignment::first_fit, Rng(0)),
      circuits_(problem.services().size()), owners_(spectrum_.bits(), -1), loads_(problem.links()),
      regenerated_(problem.nodes()), segments_(problem.modes().size()) {
    for (int service = 0; service < std::ssize(circuits_); ++service)
        unplaced_ += problem.weight(service);
}

Score Layout::score() const {
    double cost = 0;
    for (std::size_t mode = 0; mode < segments_.size(); ++mode)
        cost += static_cast<double>(segments_[mode]) * problem_.modes()[mode].cost(0);
    for (const int site : sites_)
        cost += problem_.site_cost(site);
    return {unplaced_, cost, static_cast<int>(sites_.size()), slots_};
}

bool Layout::regenerates(int service, int node) const {
    for (const Lightpath& lightpath : circuits_[service])
        for (const Segment& segment : std::span(lightpath.segments).subspan(1))
            if (problem_.source(segment.links.front()) == node)
                return true;
    return false;
}

void Layout::tune(Segment& segment, int first_slot) const {
    segment.first_slot = first_slot;
    segment.fibres.clear();
    for (const int link : segment.links) {
        const Channel channel =
            spectrum_.fit(link, first_slot, problem_.modes()[segment.mode].slots);
        segment.fibres.push_back(spectrum_.place(link, channel).fibre);
    }
}

void Layout::add(int service, Circuit circuit) {
    circuits_[service] = std::move(circuit);
    count(service, 1);
}

Circuit Layout::remove(int service) {
    count(service, -1);
    return std::exchange(circuits_[service], {});
}

void Layout::count(int service, int sign) {
    if (!circuits_[service].empty())
        unplaced_ -= sign * problem_.weight(service);
    for (const Lightpath& lightpath : circuits_[service])
        for (const Segment& segment : lightpath.segments) {
            const int width = problem_.modes()[segment.mode].slots;
            segments_[segment.mode] += sign;
            for (std::size_t hop = 0; hop < segment.links.size(); ++hop) {
                const int link = segment.links[hop];
                const Channel channel =
                    spectrum_.channel(link, {segment.fibres[hop], segment.first_slot}, width);
                spectrum_.flip(channel);
                std::fill_n(&owners_[channel.first], width, sign > 0 ? service : -1);
                loads_[problem_.spectrum_of(link)] += sign * width;
                slots_ += sign * width;
            }
            if (&segment == &lightpath.segments.front())
                continue;
            const int node = problem_.source(segment.links.front());
            const bool was_site = is_site(node);
            regenerated_[node] += sign;
            if (!was_site)
                sites_.insert(std::lower_bound(sites_.begin(), sites_.end(), node), node);
            else if (!is_site(node))
                std::erase(sites_, node);
        }
}

} // namespace waveplace::design
