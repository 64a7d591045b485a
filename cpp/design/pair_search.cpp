#include "design/pair_search.h"

#include <algorithm>
#include <bit>
#include <utility>

namespace waveplace::design {
namespace {

double below_rounding(double cost) {
    return cost * (1 - 1e-12);
}

} // namespace

PairSearch::PairSearch(const Problem& problem, const ReachGraph& graph)
    : problem_(problem), graph_(graph), search_(problem, graph), fits_both_(problem.nodes()),
      own_stops_(problem, graph), taken_(problem.cuts().size(), -1) {
    // Two lightpaths need four ways in and out, and a bridge serves both.
    const Cuts& cuts = problem.cuts();
    std::vector<int> ways(problem.nodes());
    for (int cut = 0; cut < cuts.size(); ++cut) {
        const auto& links = cuts.links(cut);
        const bool is_bridge = cuts.is_bridge(links.front()) || cuts.is_bridge(links.back());
        for (const int node : {problem.source(links.front()), problem.target(links.front())}) {
            ways[node] += is_bridge ? 2 : 1;
            fits_both_[node] = ways[node] >= 4 ? 1 : 0;
        }
    }
}

std::optional<Circuit> PairSearch::find(const LightpathSearch::Query& query, Stops& stops,
                                        int most_branches) {
    query_ = &query;
    stops_ = &stops;
    are_own_stops_fresh_ = false;
    cost_ = bound_ = query.limit;
    found_.clear();
    branches_.clear();
    heap_.clear();
    offer({}, 0);
    for (int count = 1; !heap_.empty(); ++count) {
        const int index = heap_.pop();
        const Branch branch = branches_[index];
        if (branch.bound() >= below_rounding(cost_))
            break;
        if (!best_ || std::has_single_bit(static_cast<unsigned>(count)))
            try_beside(found_[branch.sides[branch.side].lightpath]);
        if (count >= most_branches) {
            bound_ = std::min(bound_, branch.bound());
            break;
        }
        split(index);
    }
    bound_ = std::min(bound_, below_rounding(cost_));
    if (best_) {
        std::array<std::int64_t, 2> lengths{};
        for (const int side : {0, 1})
            (*best_)[side].for_each_link([&](int link) { lengths[side] += problem_.length(link); });
        if (lengths[1] < lengths[0])
            std::swap(best_->front(), best_->back());
        best_->back().role = Role::backup;
    }
    return std::exchange(best_, {});
}

std::optional<Lightpath> PairSearch::find_beside(const Lightpath& working,
                                                 LightpathSearch::Query query, Stops& stops) {
    are_own_stops_fresh_ = false;
    auto backup = search_beside(working, query, stops);
    cost_ = query.limit;
    bound_ = std::min(search_.bound(), query.limit);
    if (backup) {
        backup->role = Role::backup;
        cost_ = cost_of(*backup, query.bias, stops) + tolls_of(*backup, working, stops);
    }
    return backup;
}

// Without its tolls.
double PairSearch::cost_of(const Lightpath& lightpath, const Bias& bias, const Stops& stops) const {
    double sum = 0;
    for (const auto& [links, mode, first_slot, fibres] : lightpath.segments) {
        sum += stops.end_price(problem_.source(links.front()), mode) +
               stops.end_price(problem_.target(links.back()), mode);
        for (const int link : links)
            sum += problem_.modes()[mode].slots *
                   ((stops.slot_share() * graph_.prices()[link]) +
                    (bias.surcharges.empty() ? 0 : bias.surcharges[link]));
    }
    return sum;
}

double PairSearch::tolls_of(const Lightpath& lightpath, const Lightpath& paid,
                            const Stops& stops) const {
    double sum = 0;
    for (std::size_t at = 1; at < lightpath.segments.size(); ++at) {
        const int node = problem_.source(lightpath.segments[at].links.front());
        sum += stops_at(paid, node) ? 0 : stops.tolls()[node];
    }
    return sum;
}

bool PairSearch::stops_at(const Lightpath& lightpath, int node) const {
    for (std::size_t at = 1; at < lightpath.segments.size(); ++at)
        if (problem_.source(lightpath.segments[at].links.front()) == node)
            return true;
    return false;
}

// One that they may not share, or -1. Those nearest to an end leave the fewest ways round.
int PairSearch::shared_cut(const Lightpath& one, const Lightpath& other) {
    const Cuts& cuts = problem_.cuts();
    int hops = 0, hop = 0, shared = -1, nearest = problem_.nodes();
    one.for_each_link([&](int link) { taken_[cuts.of(link)] = link; });
    other.for_each_link([&](int) { ++hops; });
    other.for_each_link([&](int link) {
        const int taken = taken_[cuts.of(link)], from_end = std::min(hop, hops - 1 - hop);
        ++hop;
        if (taken >= 0 && !(cuts.is_bridge(link) && cuts.is_bridge(taken)) && from_end < nearest) {
            nearest = from_end;
            shared = cuts.of(link);
        }
    });
    one.for_each_link([&](int link) { taken_[cuts.of(link)] = -1; });
    return shared;
}

// The dearest node at which only this side stops, and still for half the toll; or -1.
int PairSearch::half_paid(int index, int side) const {
    const Lightpath& own = found_[branches_[index].sides[side].lightpath];
    const Lightpath& other = found_[branches_[index].sides[1 - side].lightpath];
    int dearest = -1;
    double most = 0;
    for (std::size_t at = 1; at < own.segments.size(); ++at) {
        const int node = problem_.source(own.segments[at].links.front());
        bool is_half = fits_both_[node] != 0 && !stops_at(other, node);
        for (int rule = index; rule > 0 && is_half; rule = branches_[rule].before)
            is_half = branches_[rule].rule == Rule::closes_cut || branches_[rule].subject != node;
        if (is_half && stops_->tolls()[node] > most) {
            most = stops_->tolls()[node];
            dearest = node;
        }
    }
    return dearest;
}

void PairSearch::reset(const Bias& bias, const Stops& stops) {
    surcharges_.assign(bias.surcharges.begin(), bias.surcharges.end());
    surcharges_.resize(problem_.links());
    tolls_ = stops.tolls();
    work_ += 4 + (problem_.nodes() / 50);
}

void PairSearch::close(int cut) {
    for (const int link : problem_.cuts().links(cut))
        surcharges_[link] = infinity;
}

// With the surcharges and tolls in hand.
std::optional<Lightpath> PairSearch::search(LightpathSearch::Query query, Stops& stops) {
    query.bias.surcharges = surcharges_;
    if (tolls_ == stops.tolls())
        return search_.find(query, stops);
    if (!std::exchange(are_own_stops_fresh_, true) || tolls_ != own_stops_.tolls()) {
        own_stops_.set_tolls(tolls_);
        own_stops_.copy_prices(stops);
    }
    return search_.find(query, own_stops_);
}

std::optional<Lightpath> PairSearch::search_beside(const Lightpath& working,
                                                   const LightpathSearch::Query& query,
                                                   Stops& stops) {
    reset(query.bias, stops);
    const Cuts& cuts = problem_.cuts();
    working.for_each_link([&](int taken) {
        for (const int link : cuts.links(cuts.of(taken)))
            if (!cuts.is_bridge(link) || !cuts.is_bridge(taken))
                surcharges_[link] = infinity;
    });
    for (std::size_t at = 1; at < working.segments.size(); ++at)
        if (const int node = problem_.source(working.segments[at].links.front());
            fits_both_[node] != 0 && tolls_[node] < infinity)
            tolls_[node] = 0;
    return search(query, stops);
}

// Seeks one side of a new branch again, and keeps the branch if it may hold a cheaper pair.
void PairSearch::offer(Branch branch, int side) {
    reset(query_->bias, *stops_);
    for (const int node : problem_.candidates())
        tolls_[node] *= fits_both_[node] != 0 ? 0.5 : 1;
    for (const Branch* rule = &branch; rule->before >= 0; rule = &branches_[rule->before]) {
        if (rule->rule == Rule::pays_toll)
            tolls_[rule->subject] = 0;
        else if (rule->rule == Rule::bars_stop)
            tolls_[rule->subject] = rule->side == side ? infinity : stops_->tolls()[rule->subject];
        else if (rule->side == side)
            close(rule->subject);
    }
    const bool is_root = branch.before < 0;
    LightpathSearch::Query query = *query_;
    query.limit = below_rounding(cost_);
    query.limit =
        is_root ? query.limit / 2 : query.limit - branch.sides[1 - side].least - branch.paid;
    auto lightpath = search(query, *stops_);
    Side& own = branch.sides[side];
    own.least = std::max(own.least, search_.bound());
    if (!lightpath) {
        bound_ = std::min(bound_, branch.bound());
        return;
    }
    own.lightpath = static_cast<int>(found_.size());
    found_.push_back(std::move(*lightpath));
    if (is_root)
        branch.sides[1] = own;
    // Of branches that tie, the latest goes first.
    const auto index = static_cast<int>(branches_.size());
    heap_.push(branch.bound() * (1 - (1e-15 * index)), index);
    branches_.push_back(branch);
}

void PairSearch::note_pair(const Lightpath& one, const Lightpath& other) {
    const double cost = cost_of(one, query_->bias, *stops_) + tolls_of(one, {}, *stops_) +
                        cost_of(other, query_->bias, *stops_) + tolls_of(other, one, *stops_);
    if (cost < below_rounding(cost_)) {
        cost_ = cost;
        best_ = {one, other};
    }
}

void PairSearch::try_beside(const Lightpath& lightpath) {
    LightpathSearch::Query query = *query_;
    query.limit = below_rounding(cost_) - cost_of(lightpath, query.bias, *stops_) -
                  tolls_of(lightpath, {}, *stops_);
    if (const auto other = search_beside(lightpath, query, *stops_))
        note_pair(lightpath, *other);
}

void PairSearch::split(int index) {
    const Branch branch = branches_[index];
    if (branch.bound() >= below_rounding(cost_))
        return;
    const auto child = [&](Rule rule, int side, int subject) {
        return Branch{index, rule, side, subject, branch.sides, branch.paid};
    };
    const Lightpath& one = found_[branch.sides[0].lightpath];
    const Lightpath& other = found_[branch.sides[1].lightpath];
    if (const int cut = shared_cut(one, other); cut >= 0) {
        offer(child(Rule::closes_cut, 0, cut), 0);
        // At first the sides are alike.
        if (index > 0)
            offer(child(Rule::closes_cut, 1, cut), 1);
        return;
    }
    note_pair(one, other);
    for (const int side : {0, 1})
        if (const int node = half_paid(index, side); node >= 0) {
            offer(child(Rule::bars_stop, side, node), side);
            Branch paying = child(Rule::pays_toll, side, node);
            const double toll = stops_->tolls()[node];
            paying.paid += toll;
            for (Side& each : paying.sides)
                each.least -= toll / 2;
            offer(paying, 1 - side);
            return;
        }
    bound_ = std::min(bound_, branch.bound());
}

} // namespace waveplace::design
