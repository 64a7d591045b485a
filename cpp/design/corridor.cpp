#include "design/corridor.h"

#include <algorithm>
#include <tuple>

namespace waveplace::design {

CorridorMaker::CorridorMaker(const Problem& problem)
    : problem_(problem), guide_leg_(problem.nodes()), place_(problem.nodes()),
      longest_(problem.nodes()) {}

void CorridorMaker::draw(Corridor& corridor, int service, const Lightpath& guide,
                         const ReachGraph& graph, double slack, Rng& rng) {
    legs_.clear();
    for (const Segment& segment : guide.segments) {
        const int from = problem_.source(segment.links.front());
        const int to = problem_.target(segment.links.back());
        for (Leg& earlier : legs_)
            earlier.beyond += problem_.distance(from, to);
        legs_.push_back({from, to, graph.gaps_from(from)[to].price, 0});
    }
    choose_members(guide, graph, slack, rng);
    if (!join_members(corridor, problem_.services()[service].max_length))
        follow(corridor, guide);
}

// A node joins the leg from which it strays least. Nodes are ordered by the share of the leg that
// lies behind them, which rises even on the long way round a ring.
void CorridorMaker::choose_members(const Lightpath& guide, const ReachGraph& graph, double slack,
                                   Rng& rng) {
    std::fill(guide_leg_.begin(), guide_leg_.end(), -1);
    for (int leg = 0; leg < std::ssize(legs_); ++leg)
        for (const int link : guide.segments[leg].links)
            guide_leg_[problem_.target(link)] = leg;

    members_.clear();
    // Some disorder lets a link across the way be taken in either direction.
    const double disorder = 0.3 * slack * rng.uniform();
    for (int node = 0; node < problem_.nodes(); ++node) {
        Member member{0, node, -1};
        double least_detour = slack;
        for (int leg = 0; leg < std::ssize(legs_); ++leg) {
            const double behind = graph.gaps_from(legs_[leg].from)[node].price;
            const double through = behind + graph.gaps_from(node)[legs_[leg].to].price;
            const double detour = through - legs_[leg].least;
            if (detour > least_detour || (guide_leg_[node] >= 0 && guide_leg_[node] != leg))
                continue;
            least_detour = detour;
            const double share = (behind + (disorder * (rng.uniform() - 0.5))) / through;
            member = {node == legs_[leg].to ? infinity : share, node, leg};
        }
        if (member.leg >= 0 && node != legs_.front().from)
            members_.push_back(member);
    }
    std::sort(members_.begin(), members_.end(), [](const Member& a, const Member& b) {
        return std::tie(a.leg, a.order, a.node) < std::tie(b.leg, b.order, b.node);
    });
}

// Returns whether any way reaches the target.
bool CorridorMaker::join_members(Corridor& corridor, std::int64_t max_length) {
    const int source = legs_.front().from;
    corridor.nodes.assign(1, {source, 0, false});
    corridor.arcs.clear();
    std::fill(place_.begin(), place_.end(), -1);
    place_[source] = 0;
    longest_[source] = {0, 0};
    for (const Member& member : members_) {
        const Leg& leg = legs_[member.leg];
        if (place_[leg.from] < 0)
            return false;
        const std::int64_t left = problem_.distance(member.node, leg.to);
        Lengths longest{0, 0};
        for (const int link : problem_.network().entering(member.node)) {
            const int from = problem_.source(link);
            const std::int64_t segment = longest_[from].segment + problem_.length(link);
            const std::int64_t route = longest_[from].route + problem_.length(link);
            if (place_[from] < place_[leg.from] || route + left + leg.beyond > max_length ||
                !problem_.modes().front().reaches(segment + left))
                continue;
            corridor.arcs.push_back({place_[from], link});
            longest = {std::max(longest.segment, segment), std::max(longest.route, route)};
        }
        const auto arcs = static_cast<int>(corridor.arcs.size());
        if (arcs == corridor.nodes.back().arcs_end)
            continue;
        const bool is_stop = member.node == leg.to && &leg != &legs_.back();
        place_[member.node] = static_cast<int>(corridor.nodes.size());
        longest_[member.node] = {is_stop ? 0 : longest.segment, longest.route};
        corridor.nodes.push_back({member.node, arcs, is_stop});
    }
    return place_[legs_.back().to] >= 0;
}

// Makes a corridor of the guide's route alone.
void CorridorMaker::follow(Corridor& corridor, const Lightpath& guide) const {
    corridor.nodes.resize(1);
    corridor.arcs.clear();
    for (const Segment& segment : guide.segments) {
        for (const int link : segment.links) {
            const auto place = static_cast<int>(corridor.arcs.size());
            corridor.arcs.push_back({place, link});
            corridor.nodes.push_back({problem_.target(link), place + 1, false});
        }
        corridor.nodes.back().is_stop = &segment != &guide.segments.back();
    }
}

} // namespace waveplace::design
