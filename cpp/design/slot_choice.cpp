#include "design/slot_choice.h"

#include "design/tuning.h"

#include <algorithm>
#include <bit>
#include <numeric>
#include <span>

namespace waveplace::design {
namespace {

constexpr double must_stay = 1e9; // finite, so that it can be taken off a sum again

// Makes `harms` what a segment of this width would evict from one fibre, by first slot. One that
// holds the same slot of the link `before` was counted there.
void find_harms(const Layout& layout, int link, int fibre, int before, int width, const Harm& harm,
                std::span<double> harms) {
    const auto starts = static_cast<int>(harms.size());
    const std::span<const int> owners = layout.owners(link, fibre).first(starts + width - 1);
    std::fill(harms.begin(), harms.end(), 0);
    for (int slot = 0, end = 0; slot < std::ssize(owners); slot = end) {
        const int owner = owners[slot];
        while (end < std::ssize(owners) && owners[end] == owner)
            ++end;
        if (owner < 0)
            continue;
        const double weight =
            std::min(harm(owner) * (tuning::eviction_slots + end - slot), must_stay);
        if (weight < must_stay && before >= 0 && layout.owners(before, 0)[slot] == owner)
            continue;
        harms[std::max(slot - width + 1, 0)] += weight;
        if (end < starts)
            harms[end] -= weight;
    }
    const std::span<const int> bookings = layout.bookings(link, fibre);
    for (int slot = 0; slot < std::ssize(owners); ++slot)
        if (bookings[slot] > 0) {
            harms[std::max(slot - width + 1, 0)] += must_stay;
            if (slot + 1 < starts)
                harms[slot + 1] -= must_stay;
        }
    std::partial_sum(harms.begin(), harms.end(), harms.begin());
}

// The owners of these slots, on the fibre where they would be harmed least.
std::span<const int> owners_to_evict(const Problem& problem, const Layout& layout, int link,
                                     int first_slot, int width, const Harm& harm) {
    std::span<const int> best;
    double least = infinity;
    for (int fibre = 0; fibre < problem.optics().link_fibres[link]; ++fibre) {
        const auto owners = layout.owners(link, fibre).subspan(first_slot, width);
        double sum = 0;
        for (const int owner : owners)
            sum += owner < 0 ? 0 : harm(owner);
        for (const int cuts : layout.bookings(link, fibre).subspan(first_slot, width))
            sum += cuts > 0 ? infinity : 0;
        if (sum < least) {
            least = sum;
            best = owners;
        }
    }
    return best;
}

} // namespace

int snuggest_slot(const Problem& problem, const Layout& layout, const Segment& segment, int cut) {
    const int width = problem.modes()[segment.mode].slots;
    const FreeSlots free = layout.free_slots(cut);
    std::vector<Word> starts(free.spectrum->words(), all_bits);
    for (const int link : segment.links)
        free.spectrum->keep_starts(link, width, free.overlay, starts);
    for (int at = static_cast<int>(starts.size()) - 1; cut != intact; --at)
        if (starts[at] != 0)
            return (at * word_bits) + static_cast<int>(std::bit_width(starts[at])) - 1;
    const auto touches = [&](int slot) {
        int count = 0;
        for (const int link : segment.links) {
            const std::span<const int> owners = layout.owners(link, 0);
            count += slot == 0 || owners[slot - 1] >= 0 ? 1 : 0;
            count += slot + width == std::ssize(owners) || owners[slot + width] >= 0 ? 1 : 0;
        }
        return count;
    };
    int best = -1, most = -1, left = tuning::gap_ends;
    for (int at = 0; at < std::ssize(starts); ++at) {
        Word ends = starts[at] & ~((starts[at] << 1) & (starts[at] >> 1));
        for (; ends != 0 && left > 0; ends &= ends - 1, --left) {
            const int slot = (at * word_bits) + std::countr_zero(ends);
            if (const int count = touches(slot); count > most) {
                most = count;
                best = slot;
            }
        }
    }
    return best;
}

Eviction least_eviction(const Problem& problem, const Layout& layout, const Segment& segment,
                        const Harm& harm, Rng& rng) {
    const Optics& optics = problem.optics();
    const int width = problem.modes()[segment.mode].slots;
    int starts = optics.wavelengths;
    for (const int link : segment.links)
        starts = std::min(starts, optics.link_wavelengths[link] - width + 1);
    std::vector<double> on_all(starts), on_link(starts), on_fibre(starts);
    int before = -1;
    for (const int link : segment.links) {
        find_harms(layout, link, 0, before, width, harm, on_link);
        for (int fibre = 1; fibre < optics.link_fibres[link]; ++fibre) {
            find_harms(layout, link, fibre, before, width, harm, on_fibre);
            for (int slot = 0; slot < starts; ++slot)
                on_link[slot] = std::min(on_link[slot], on_fibre[slot]);
        }
        for (int slot = 0; slot < starts; ++slot)
            on_all[slot] += on_link[slot];
        before = optics.link_fibres[link] == 1 ? link : -1;
    }
    Eviction eviction;
    double least = must_stay / 2;
    for (int slot = 0; slot < starts && least > 0.5; ++slot) {
        // Chance may double a harm, so that the same services are not always the ones to go.
        const double blurred = on_all[slot] < least ? on_all[slot] * (1 + rng.uniform()) : least;
        if (blurred < least) {
            least = blurred;
            eviction.first_slot = slot;
        }
    }
    if (eviction.first_slot >= 0)
        for (const int link : segment.links)
            for (const int owner :
                 owners_to_evict(problem, layout, link, eviction.first_slot, width, harm))
                if (owner >= 0)
                    eviction.services.push_back(owner);
    return eviction;
}

} // namespace waveplace::design
