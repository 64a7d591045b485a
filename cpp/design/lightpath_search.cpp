#include "design/lightpath_search.h"

#include "paths/segment_search.h"

#include <algorithm>
#include <utility>

namespace waveplace::design {

Stops::Stops(const Problem& problem, const ReachGraph& graph)
    : problem_(problem), graph_(graph), cut_distances_(problem), tolls_(problem.nodes(), infinity),
      towards_(problem.nodes() * problem.tiers()) {}

void Stops::set_tolls(std::span<const double> tolls) {
    tolls_.assign(tolls.begin(), tolls.end());
    for (const int index : asked_)
        towards_[index].clear();
    asked_.clear();
    end_prices_ = graph_.end_prices();
    slot_share_ = 1;
    has_own_prices_ = false;
    cut_ = intact;
    cut_distances_.trim();
}

void Stops::set_prices(std::span<const double> end_prices, double slot_share, int cut) {
    cut_ = cut;
    end_prices_ = end_prices;
    slot_share_ = slot_share;
    has_own_prices_ = true;
}

// No segment between the nodes costs less.
double Stops::arc(int tier, int from, const Stop& stop) const {
    const int to = stop.node;
    if (!has_own_prices_)
        return graph_.arcs_from(tier, from)[to];
    const ReachGraph::Gap gap = this->gap(from, stop);
    double least = infinity;
    if (gap.price < infinity)
        for (const int each : problem_.modes_of(tier))
            if (const Mode& mode = problem_.modes()[each];
                mode.reaches(gap.length) && problem_.may_get_to(each, 0, from, to))
                least = std::min(least, end_price(from, each) + end_price(to, each) +
                                            (mode.slots * slot_share_ * gap.price));
    return least;
}

const std::vector<Stops::Stop>& Stops::towards(int target, int tier) {
    const int index = (target * problem_.tiers()) + tier;
    std::vector<Stop>& stops = towards_[index];
    if (!stops.empty())
        return stops;
    asked_.push_back(index);
    stops.push_back({target, 0});
    for (const int node : problem_.candidates())
        if (node != target && tolls_[node] < infinity)
            stops.push_back({node, infinity});
    const auto is_cheaper = [](Stop a, Stop b) { return a.ahead < b.ahead; };
    for (auto next = stops.begin(); next != stops.end(); ++next) {
        std::iter_swap(next, std::min_element(next, stops.end(), is_cheaper));
        if (next->ahead == infinity) {
            stops.erase(next, stops.end());
            break;
        }
        if (cut_ != intact)
            next->distances = cut_distances_.to(next->node, cut_);
        for (auto stop = next + 1; stop != stops.end(); ++stop) {
            // An arc is slow to look up, and the toll alone often rules it out.
            if (tolls_[stop->node] + next->ahead >= stop->ahead)
                continue;
            const double beyond = tolls_[stop->node] + next->ahead;
            if (beyond < stop->ahead)
                stop->ahead = std::min(stop->ahead, beyond + arc(tier, stop->node, *next));
        }
    }
    work_ += std::ssize(stops) * std::ssize(stops) / 16;
    return stops;
}

LightpathSearch::LightpathSearch(const Problem& problem, const ReachGraph& graph)
    : problem_(problem), graph_(graph), last_settled_(problem.nodes() * problem.modes().size(), -1),
      watch_bit_(problem.nodes()) {}

std::optional<Lightpath> LightpathSearch::find(const Query& query, Stops& stops) {
    service_ = problem_.services()[query.service];
    if (!query.heeds_max_length)
        service_.max_length = unlimited;
    towards_ = &stops.towards(service_.target, problem_.tier_of(query.service));
    stops_ = &stops;
    gave_up_ = false;
    std::optional<Lightpath> best;
    Query cheaper = query;
    for (int retry = 0; !gave_up_; ++retry) {
        const int last = run(cheaper);
        if (query.risks_loops)
            for (int at = last; at >= 0; at = ways_[at].before)
                looped_at_ = is_loop(ways_[at]) ? ways_[at].node : looped_at_;
        if (last >= 0 && !(query.risks_loops && looped_at_ >= 0)) {
            best = traced(last);
            cheaper.limit = ways_[last].cost + stops.end_price(service_.target, ways_[last].mode);
        }
        if (looped_at_ < 0)
            break;
        gave_up_ |= retry == query.retries;
        if (!gave_up_)
            watch_bit_[watched_.emplace_back(looped_at_)] = Word{1} << retry;
    }
    bound_ = gave_up_ ? 0 : best ? cheaper.limit : infinity;
    for (const int node : std::exchange(watched_, {}))
        watch_bit_[node] = 0;
    return best;
}

double LightpathSearch::least(int service, Stops& stops) const {
    const Service& ends = problem_.services()[service];
    const auto& towards = stops.towards(ends.target, problem_.tier_of(service));
    double least = infinity;
    for (const int mode : problem_.modes_of(problem_.tier_of(service)))
        least = std::min(least, stops.end_price(ends.source, mode) +
                                    ahead(stops, towards, ends.source, mode, 0, 0));
    return least;
}

// The least that the rest can cost, from an open segment of this length and level of wear.
double LightpathSearch::ahead(const Stops& stops, const std::vector<Stops::Stop>& towards, int node,
                              int mode, std::int64_t length, double level) const {
    const Mode& used = problem_.modes()[mode];
    const double width = used.slots * stops.slot_share(), least_end = stops.least_price(mode);
    double least = infinity;
    for (const Stops::Stop& stop : towards) {
        if (least_end + stop.ahead >= least)
            break;
        const ReachGraph::Gap gap = stops.gap(node, stop);
        if (used.reaches(length + gap.length) && problem_.may_get_to(mode, level, node, stop.node))
            least = std::min(least,
                             (width * gap.price) + stops.end_price(stop.node, mode) + stop.ahead);
    }
    return least;
}

// Returns the way that reached the target, or -1.
int LightpathSearch::run(const Query& query) {
    for (const Way& way : ways_)
        last_settled_[(way.node * problem_.modes().size()) + way.mode] = -1;
    ways_.clear();
    wears_.clear();
    starts_.clear();
    heap_.clear();
    looped_at_ = -1;
    const int source = service_.source;
    start_segments({source, -1, -1, 0, 0, 0, 0, node_bit(source), watch_bit_[source]}, query);
    while (!heap_.empty() && !gave_up_) {
        const int index = heap_.pop();
        if (!settle(index, query))
            continue;
        Way way = ways_[index];
        if (way.node == service_.target) {
            if (may_end(index))
                return index;
            continue;
        }
        for (const int link : problem_.network().leaving(way.node))
            extend(index, link, query);
        if (way.link >= 0 && stops_->tolls()[way.node] < infinity && may_end(index)) {
            way.cost += stops_->tolls()[way.node] + stops_->end_price(way.node, way.mode);
            way.before = index;
            start_segments(way, query);
        }
        gave_up_ = ways_.size() > query.most_ways;
    }
    return -1;
}

bool LightpathSearch::may_end(int index) const {
    const SignalReach* signal = problem_.signal(ways_[index].mode);
    return signal == nullptr || signal->may_end(wears_[index], ways_[index].node);
}

// The wear is null for a mode with no signal.
void LightpathSearch::offer(const Way& way, const Wear* wear, double limit) {
    ++work_;
    const double level = wear != nullptr ? wear->level() : 0;
    const double rest = ahead(*stops_, *towards_, way.node, way.mode, way.length, level);
    if (way.cost + rest >= limit)
        return;
    // Of ways that tie, the one with the least ahead goes first.
    heap_.push(way.cost + (rest * (1 + 1e-13)), static_cast<int>(ways_.size()));
    ways_.push_back(way);
    if (problem_.has_signals())
        wears_.push_back(wear != nullptr ? *wear : Wear());
}

void LightpathSearch::start_segments(Way way, const Query& query) {
    const double so_far = way.cost;
    way.link = -1;
    way.length = 0;
    for (const int mode : problem_.modes_of(problem_.tier_of(query.service))) {
        way.mode = mode;
        way.cost = so_far + stops_->end_price(way.node, mode);
        const SignalReach* signal = problem_.signal(mode);
        if (((query.bias.barred_modes >> (mode % word_bits)) & 1) == 0)
            offer(way, signal != nullptr ? &signal->start(way.node) : nullptr, query.limit);
    }
}

void LightpathSearch::extend(int from, int link, const Query& query) {
    Way way = ways_[from];
    way.node = problem_.target(link);
    if (way.node == service_.source || (way.link >= 0 && way.node == problem_.source(way.link)))
        return;
    const Mode& mode = problem_.modes()[way.mode];
    way.length += mode.reach < unlimited ? problem_.length(link) : 0;
    if (!mode.reaches(way.length))
        return;
    if (service_.max_length < unlimited) {
        way.total += problem_.length(link);
        if (way.total + problem_.distance(way.node, service_.target) > service_.max_length)
            return;
    }
    const double surcharge = query.bias.surcharges.empty() ? 0 : query.bias.surcharges[link];
    if (surcharge == infinity || (way.watched & watch_bit_[way.node]) != 0)
        return;
    way.cost += mode.slots * ((stops_->slot_share() * graph_.prices()[link]) + surcharge);
    way.link = link;
    way.before = from;
    way.passed |= node_bit(way.node);
    way.watched |= watch_bit_[way.node];
    const SignalReach* signal = problem_.signal(way.mode);
    if (signal == nullptr)
        offer(way, nullptr, query.limit);
    else if (const Wear wear = wears_[from] + signal->over(link); signal->may_go_on(wear))
        offer(way, &wear, query.limit);
}

// Works out the slots that are left to a way, and returns whether it is worth going on with.
bool LightpathSearch::settle(int index, const Query& query) {
    const FreeSlots& slots = query.slots;
    const Spectrum* spectrum = slots.spectrum;
    Way& way = ways_[index];
    const std::size_t words = spectrum != nullptr ? spectrum->words() : 1;
    way.starts = static_cast<int>(starts_.size());
    starts_.resize(starts_.size() + words, all_bits);
    const std::span<Word> starts(&starts_[way.starts], words);
    if (way.link >= 0) {
        std::copy_n(&starts_[ways_[way.before].starts], words, starts.begin());
        if (spectrum != nullptr)
            spectrum->keep_starts(way.link, problem_.modes()[way.mode].slots, slots.overlay,
                                  starts);
    }
    int& last = last_settled_[(way.node * problem_.modes().size()) + way.mode];
    const auto has_slots = [&] {
        return std::any_of(starts.begin(), starts.end(), [](Word word) { return word != 0; });
    };
    bool is_alive = has_slots();
    for (int other = last; other >= 0 && is_alive; other = ways_[other].rival) {
        const Way& rival = ways_[other];
        if (rival.cost > way.cost * (1 + 1e-13) || rival.length > way.length ||
            rival.total > way.total || (rival.watched & ~way.watched) != 0 ||
            (problem_.has_signals() && !wears_[other].is_no_worse(wears_[index])))
            continue;
        for (std::size_t at = 0; at < words; ++at)
            starts[at] &= ~starts_[rival.starts + at];
        is_alive = has_slots();
    }
    work_ += 2;
    if (is_alive && !query.risks_loops && is_loop(way)) {
        looped_at_ = looped_at_ < 0 ? way.node : looped_at_;
        is_alive = false;
    }
    if (is_alive)
        way.rival = std::exchange(last, index);
    else
        starts_.resize(way.starts);
    return is_alive;
}

bool LightpathSearch::is_loop(const Way& way) const {
    if (way.link < 0)
        return false;
    const std::uint64_t bit = node_bit(way.node);
    for (int at = way.before; at >= 0 && (ways_[at].passed & bit) != 0; at = ways_[at].before)
        if (ways_[at].node == way.node)
            return true;
    return false;
}

Lightpath LightpathSearch::traced(int last) const {
    Lightpath lightpath;
    for (int at = last; at >= 0; at = ways_[at].before) {
        Segment& segment = lightpath.segments.emplace_back();
        segment.mode = ways_[at].mode;
        for (; ways_[at].link >= 0; at = ways_[at].before)
            segment.links.push_back(ways_[at].link);
        std::reverse(segment.links.begin(), segment.links.end());
    }
    std::reverse(lightpath.segments.begin(), lightpath.segments.end());
    return lightpath;
}

} // namespace waveplace::design
