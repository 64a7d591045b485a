#include "forecast/overflow.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

namespace waveplace::forecast {

Overflow::Overflow(std::span<const Layer> layers, std::span<Flows> flows, double negligible)
    : layers_(layers), flows_(flows), calls_(layers[0].calls), negligible_(negligible),
      tried_links_(layers[0].turns.links()) {
    for (const int wavelengths : calls_.optics.link_wavelengths) {
        const auto is_narrower = [&](const Layer& layer) { return layer.width < wavelengths; };
        top_layer_.push_back(
            static_cast<int>(std::count_if(layers.begin(), layers.end(), is_narrower)));
    }
    const std::vector<int>& channels = layers.back().channels;
    const int directions = layers[0].turns.opposite(0) < 0 ? 1 : 2; // of a pair, on the same links
    erlangs_a_channel_ = directions * calls_.erlangs * static_cast<double>(channels.size()) /
                         std::accumulate(channels.begin(), channels.end(), 0.0);
}

double Overflow::offer(double traffic, Link pair, std::span<const int> first_route) {
    const FittedConstants& fitted = calls_.fitted;
    const int alternates = calls_.alternates == nullptr ? 0 : calls_.alternates->count(pair);
    double blocking = 1;
    double first_blocking = 1;
    // A call overflows in company: with its own pair's calls, and with some others.
    const double company =
        alternates == 0
            ? 0
            : fitted.company * std::cbrt((traffic * erlangs_a_channel_) + fitted.strangers);
    for (int choice = 0; choice <= alternates && blocking > negligible_; ++choice) {
        if (!follow(choice == 0 ? first_route : calls_.alternates->route(pair, choice - 1)))
            continue; // It is out of reach, which says nothing about the links.
        const bool is_first = tried_.empty();
        blocking *= try_route(traffic * blocking, company, choice == alternates);
        if (is_first)
            first_blocking = blocking;
    }
    for (const int spectrum : tried_)
        tried_links_[spectrum] = {};
    tried_.clear();
    avoided_.clear();
    surprise_ = 0;
    flows_.back().turned_away += traffic * first_blocking;
    return blocking;
}

// Takes up a route, and returns whether it is within reach.
bool Overflow::follow(std::span<const int> links) {
    hops_.resize(links.size());
    rivalries_.resize(links.size() * layers_.size());
    std::int64_t length = 0;
    int layer = 0;
    int next = -1;
    for (std::size_t at = links.size(); at-- > 0;) {
        const int link = links[at];
        const bool joined = next >= 0 && !calls_.converts_after(link);
        length = calls_.optics.length[link] + (joined ? length : 0);
        if (length > calls_.optics.reach)
            return false;
        layer = joined ? std::min(layer, top_layer_[link]) : top_layer_[link];
        hops_[at] = {.link = link,
                     .spectrum = calls_.optics.spectrum_of[link],
                     .turn = layers_[0].turns.find(link, next),
                     .layer = layer,
                     .joined = joined};
        next = link;
    }
    Rivalry* rivalry = rivalries_.data();
    for (const Layer& each : layers_) {
        const Rivals& rivals = each.rivals;
        double sum = 0;
        for (std::size_t at = links.size(); at-- > 0;) {
            const Hop& hop = hops_[at];
            sum = hop.joined ? sum + (rivals.weight[links[at + 1]] * rivals.joining[hop.turn]) : 0;
            rivalry[at].ahead = sum;
        }
        sum = 0;
        for (const Hop& hop : hops_) {
            rivalry++->behind = sum;
            sum = hop.joined ? sum + (rivals.weight[hop.link] * rivals.leaving[hop.turn]) : 0;
        }
    }
    for (std::size_t at = 1; at < links.size() && layers_.size() > 1; ++at)
        if (hops_[at - 1].joined)
            hops_[at].layer = hops_[at - 1].layer;
    return true;
}

// Returns the chance that the route fails too.
double Overflow::try_route(double traffic, double company, bool is_last) {
    const FittedConstants& fitted = calls_.fitted;
    const bool is_first = tried_.empty();
    const auto failures = static_cast<double>(avoided_.size());
    const double surges = company * surprise_ * (1 + (fitted.deepening * failures));
    std::fill(avoided_.begin(), avoided_.end(), 1);
    double hazard = 0;
    for (std::size_t at = 0; at < hops_.size(); ++at) {
        Hop& hop = hops_[at];
        const Hazards& hazards = layers_[hop.layer].hazards;
        double full = hazards.full[hop.turn];
        double clash = hazards.clash[hop.link];
        if (const TriedLink& tried = tried_links_[hop.spectrum]; !is_first) {
            if (tried.cause >= 0)
                avoided_[tried.cause] -= tried.blame * relevance(tried, hop);
            // The calls that overflow would have crossed an earlier route's links anyway.
            full += (tried.cause < 0 ? 1 : fitted.old_surge) * surges * hazards.surge[hop.link];
            clash = (fitted.later_clash * clash) + echo(at);
        }
        clash *= rivalry(hop.layer, at).ahead + rivalry(hop.layer, at).behind;
        hazard += full + clash;
        hop.lasting = full + (fitted.lasting_clash * clash);
    }
    double open = 1; // the chance that no link is to blame already
    for (double& avoided : avoided_)
        open *= avoided = std::max(avoided, 1e-12);
    const double clear = std::exp(-hazard);
    const double afresh = open * chance_of(hazard, clear);
    const double fails = (1 - open) + afresh;
    carry(traffic * open * clear);
    if (fails > 0 && !is_last)
        pass_blame(share(afresh, hazard), open * clear, fails);
    return fails;
}

// The chance that a link which is full in the layer where it was first tried is full for this hop.
inline double Overflow::relevance(const TriedLink& tried, const Hop& hop) const {
    if (hop.layer <= tried.layer)
        return 1;
    const auto full = [&](int layer) { return layers_[layer].hazards.full[hop.link]; };
    return std::min(1.0, share(full(hop.layer), full(tried.layer)));
}

// A link clashes more if a partner that the route avoids is to blame.
inline double Overflow::echo(std::size_t at) const {
    double sum = 0;
    const auto& echoes = layers_[hops_[at].layer].hazards.echoes[hops_[at].link];
    if (const PartnerClash& before = echoes[0];
        before.clash > 0 && (at == 0 || hops_[at - 1].spectrum != before.spectrum))
        sum += tried_links_[before.spectrum].blame * before.clash;
    if (const PartnerClash& after = echoes[1];
        after.clash > 0 && (at + 1 == hops_.size() || hops_[at + 1].spectrum != after.spectrum))
        sum += tried_links_[after.spectrum].blame * after.clash;
    return sum;
}

// The hazard of the segment that starts at this hop, if it were confined to a layer.
double Overflow::segment_hazard(int layer, std::size_t at) const {
    const Hazards& hazards = layers_[layer].hazards;
    for (double sum = 0;; ++at) {
        const auto [ahead, behind] = rivalry(layer, at);
        sum += hazards.full[hops_[at].turn] + (hazards.clash[hops_[at].link] * (ahead + behind));
        if (!hops_[at].joined)
            return sum;
    }
}

// A segment lies in every layer from its own up. First-fit puts it in a narrower one too, unless
// the greater hazard there turns it away.
void Overflow::carry(double traffic) {
    for (int layer = 0; layer < std::ssize(layers_); ++layer) {
        Flows& flows = flows_[layer];
        double carried = 0;
        for (std::size_t at = 0; at < hops_.size(); ++at) {
            const Hop& hop = hops_[at];
            if (layer >= hop.layer)
                carried = traffic;
            else if (at == 0 || !hops_[at - 1].joined)
                carried = traffic * std::exp(std::min(0.0, segment_hazard(hop.layer, at) -
                                                               segment_hazard(layer, at)));
            flows.carried[hop.turn] += carried;
            flows.ahead[hop.link] += carried * rivalry(layer, at).ahead;
            flows.behind[hop.link] += carried * rivalry(layer, at).behind;
        }
    }
}

// Shares out the blame by Bayes' rule, now that the route has failed.
void Overflow::pass_blame(double blame_a_hazard, double passes, double fails) {
    for (const Hop& hop : hops_) {
        TriedLink& link = tried_links_[hop.spectrum];
        if (link.cause < 0) {
            link = {.rarity = layers_[hop.layer].hazards.rarity[hop.link],
                    .layer = hop.layer,
                    .cause = static_cast<int>(avoided_.size())};
            tried_.push_back(hop.spectrum);
        }
        const double bars = link.blame * relevance(link, hop);
        link.blame -= bars;
        link.latest = bars + (blame_a_hazard * hop.lasting);
    }
    // A cause that lies off the route stays as likely as the route is to fail without it.
    for (double& avoided : avoided_)
        avoided = avoided == 1 ? 1 : std::clamp((1 - (passes / avoided)) / fails, 0.0, 1.0);
    avoided_.push_back(1);
    const double scale = 1 / std::max(fails, std::numeric_limits<double>::min());
    double surprise = 0;
    for (const int spectrum : tried_) {
        TriedLink& link = tried_links_[spectrum];
        const double off_route = link.blame * avoided_[link.cause];
        link.blame = std::min(1.0, off_route + (std::exchange(link.latest, 0) * scale));
        surprise += link.blame * link.rarity;
    }
    surprise_ = surprise;
}

} // namespace waveplace::forecast
