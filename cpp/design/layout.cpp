#include "design/layout.h"

#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>

namespace waveplace::design {
namespace {

void flip_bits(std::vector<Word>& bits, Channel channel) {
    for_each_word(channel, [&](std::uint32_t word, Word mask) { bits[word] ^= mask; });
}

} // namespace

bool Score::beats(const Score& other) const {
    if (shortfall != other.shortfall)
        return shortfall < other.shortfall;
    if (std::abs(cost - other.cost) > 1e-13 * cost)
        return cost < other.cost;
    return std::tie(sites, slots) < std::tie(other.sites, other.slots);
}

int lacking(const Problem& problem, int service, const Circuit& circuit) {
    int wanted = problem.is_paired(service) ? 2 : 1;
    if (problem.is_restored(service))
        circuit.front().for_each_link(
            [&](int link) { wanted += problem.cuts().is_bridge(link) ? 0 : 1; });
    return wanted - static_cast<int>(circuit.size());
}

Layout::Layout(const Problem& problem)
    : problem_(problem), circuits_(problem.services().size()),
      spectrum_(problem.optics(), problem.optics().link_fibres, true, Rules{}, Rng(0)),
      owners_(spectrum_.bits(), -1), bookings_(spectrum_.bits()), loads_(problem.links()),
      transceivers_(problem), regenerated_(problem.nodes()) {
    if (problem.restores()) {
        booked_.resize(spectrum_.bits() / word_bits);
        freed_in_.assign(problem.cuts().size(), booked_);
        taken_in_ = freed_in_;
        more_load_.resize(problem.cuts().size() * loads_.size());
        restored_in_.resize(problem.cuts().size());
    }
    for (int service = 0; service < std::ssize(circuits_); ++service) {
        count_shortfall(service, 1);
        for (const Lightpath& lightpath : problem.live(service))
            add(service, lightpath);
    }
}

Score Layout::score() const {
    double cost = transceivers_.cost();
    for (const int site : sites_)
        cost += problem_.site_cost(site);
    return {shortfall_, cost, static_cast<int>(sites_.size()), slots_};
}

int Layout::load(int link) const {
    int more = 0;
    for (std::size_t at = problem_.spectrum_of(link); at < more_load_.size(); at += loads_.size())
        more = std::max(more, more_load_[at]);
    return loads_[problem_.spectrum_of(link)] + more;
}

std::vector<Channel> Layout::channels(const Segment& segment) const {
    std::vector<Channel> channels;
    channels.reserve(segment.links.size());
    for (std::size_t hop = 0; hop < segment.links.size(); ++hop)
        channels.push_back(spectrum_.channel(segment.links[hop],
                                             {segment.fibres[hop], segment.first_slot},
                                             problem_.modes()[segment.mode].slots));
    return channels;
}

std::vector<std::pair<int, int>> Layout::bookers(const Segment& segment) const {
    const std::vector<Channel> wanted = channels(segment);
    const auto is_in_the_way = [&](const Segment& other) {
        if (other.first_slot >= segment.first_slot + wanted.front().width ||
            segment.first_slot >= other.first_slot + problem_.modes()[other.mode].slots)
            return false;
        const std::vector<Channel> held = channels(other);
        return std::find_first_of(held.begin(), held.end(), wanted.begin(), wanted.end(),
                                  [](Channel a, Channel b) {
                                      return a.first < b.first + b.width &&
                                             b.first < a.first + a.width;
                                  }) != held.end();
    };
    std::vector<std::pair<int, int>> found;
    for (int cut = 0; cut < std::ssize(taken_in_); ++cut) {
        Word shared = 0;
        for (const Channel channel : wanted)
            for_each_word(channel, [&](std::uint32_t word, Word mask) {
                shared |= taken_in_[cut][word] & mask;
            });
        if (shared == 0)
            continue;
        for (const int service : restored_in_[cut])
            for (const Lightpath& lightpath : circuits_[service])
                if (lightpath.cut == cut && std::any_of(lightpath.segments.begin(),
                                                        lightpath.segments.end(), is_in_the_way))
                    found.emplace_back(service, cut);
    }
    return found;
}

FreeSlots Layout::free_slots(int cut) const {
    if (cut == intact)
        return {&spectrum_, {nullptr, booked_.empty() ? nullptr : booked_.data()}};
    return {&spectrum_, {freed_in_[cut].data(), taken_in_[cut].data()}};
}

bool Layout::has_room_for(const Lightpath& lightpath) const {
    const Spectrum::Overlay overlay = free_slots(lightpath.cut).overlay;
    for (const Segment& segment : lightpath.segments)
        for (const Channel channel : channels(segment))
            if (!spectrum_.is_free(channel, overlay))
                return false;
    return true;
}

void Layout::tune(Segment& segment, int first_slot, int cut) const {
    const int width = problem_.modes()[segment.mode].slots;
    segment.first_slot = first_slot;
    segment.fibres.clear();
    for (const int link : segment.links)
        segment.fibres.push_back(
            spectrum_.first_fibre(link, first_slot, width, free_slots(cut).overlay));
}

void Layout::add(int service, Lightpath lightpath) {
    count_shortfall(service, -1);
    count(service, circuits_[service].emplace_back(std::move(lightpath)), 1);
    count_shortfall(service, 1);
}

Lightpath Layout::remove(int service, std::size_t index) {
    Circuit& circuit = circuits_[service];
    count_shortfall(service, -1);
    Lightpath lightpath = std::move(circuit[index]);
    circuit.erase(circuit.begin() + static_cast<std::ptrdiff_t>(index));
    count(service, lightpath, -1);
    count_shortfall(service, 1);
    return lightpath;
}

void Layout::count_shortfall(int service, int sign) {
    const std::int64_t weight = sign * problem_.weight(service);
    if (circuits_[service].empty()) {
        shortfall_.unplaced += weight;
    } else if (const int count = lacking(problem_, service, circuits_[service]); count > 0) {
        shortfall_.exposed += weight;
        const std::int64_t coarse_weight = weight / (1 << 16); // so that the sum stays exact
        shortfall_.lacking += static_cast<double>(count * coarse_weight);
    }
}

void Layout::count(int service, const Lightpath& lightpath, int sign) {
    if (lightpath.cut != intact && sign > 0)
        restored_in_[lightpath.cut].push_back(service);
    else if (lightpath.cut != intact)
        std::erase(restored_in_[lightpath.cut], service);
    hit_by_.clear();
    if (lightpath.role == Role::working && problem_.is_restored(service))
        lightpath.for_each_link([&](int link) { hit_by_.push_back(problem_.cuts().of(link)); });
    for (const Segment& segment : lightpath.segments) {
        const int width = problem_.modes()[segment.mode].slots;
        for (std::size_t hop = 0; hop < segment.links.size(); ++hop) {
            const int link = segment.links[hop];
            const Channel channel =
                spectrum_.channel(link, {segment.fibres[hop], segment.first_slot}, width);
            count_slots(service, link, channel, lightpath.cut, sign);
        }
        const int first = problem_.source(segment.links.front());
        for (const int end : {first, problem_.target(segment.links.back())}) {
            transceivers_.add(lightpath.cut, end, segment.mode, sign);
            for (const int cut : hit_by_)
                transceivers_.add(cut, end, segment.mode, -sign);
        }
        if (&segment != &lightpath.segments.front())
            count_regenerator(first, sign);
    }
}

void Layout::count_slots(int service, int link, Channel channel, int cut, int sign) {
    slots_ += sign * channel.width;
    const int spectrum = problem_.spectrum_of(link);
    if (cut != intact) {
        more_load_[(cut * loads_.size()) + spectrum] += sign * channel.width;
        flip_bits(taken_in_[cut], channel);
        for (std::uint32_t bit = channel.first; bit < channel.first + channel.width; ++bit) {
            bookings_[bit] += sign;
            if (bookings_[bit] == (sign > 0 ? 1 : 0))
                booked_[bit / word_bits] ^= Word{1} << (bit % word_bits);
        }
        return;
    }
    loads_[spectrum] += sign * channel.width;
    spectrum_.flip(channel);
    std::fill_n(&owners_[channel.first], channel.width, sign > 0 ? service : -1);
    for (const int hit : hit_by_) {
        more_load_[(hit * loads_.size()) + spectrum] -= sign * channel.width;
        flip_bits(freed_in_[hit], channel);
    }
}

void Layout::count_regenerator(int node, int sign) {
    if (regenerated_[node] == 0)
        sites_.insert(std::lower_bound(sites_.begin(), sites_.end(), node), node);
    regenerated_[node] += sign;
    if (regenerated_[node] == 0)
        std::erase(sites_, node);
}

} // namespace waveplace::design
