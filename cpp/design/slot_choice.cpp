#include "design/slot_choice.h"

#include "design/tuning.h"

#include <algorithm>
#include <bit>
#include <numeric>
#include <span>

namespace waveplace::design {
namespace {

constexpr double must_stay = 1e9; // finite, so that it can be taken off a sum again

// Who is in the way of a lightpath on one fibre, during a cut or at any time.
class Holders {
public:
    Holders(const Layout& layout, int link, int fibre, int cut)
        : owners_(layout.owners(link, fibre)), bookings_(layout.bookings(link, fibre)),
          overlay_(layout.free_slots(cut).overlay),
          first_bit_(layout.free_slots(cut).spectrum->channel(link, {fibre, 0}, 1).first) {}

    // The service whose working or backup lightpath it is, or -1.
    [[nodiscard]] int owner(int slot) const {
        return is_set(overlay_.freed, slot) ? -1 : owners_[slot];
    }
    [[nodiscard]] bool has_restorations() const { return overlay_.taken != nullptr; }
    [[nodiscard]] double restorations(int slot) const {
        return tuning::booking_harm *
               (overlay_.freed == nullptr ? bookings_[slot] : int{is_set(overlay_.taken, slot)});
    }

private:
    [[nodiscard]] bool is_set(const Word* bits, int slot) const {
        const std::size_t bit = first_bit_ + slot;
        return bits != nullptr && ((bits[bit / word_bits] >> (bit % word_bits)) & 1) != 0;
    }

    std::span<const int> owners_, bookings_;
    Spectrum::Overlay overlay_;
    std::size_t first_bit_;
};

// Makes `harms` what a segment of this width would evict from one fibre, by first slot. One that
// has the same slot among `counted` is counted already.
void find_harms(const Holders& holders, std::span<const int> counted, int width, const Harm& harm,
                std::span<double> harms) {
    const auto starts = static_cast<int>(harms.size());
    const auto add = [&](int slot, int end, double weight) {
        harms[std::max(slot - width + 1, 0)] += weight;
        if (end < starts)
            harms[end] -= weight;
    };
    const int slots = starts + width - 1;
    std::fill(harms.begin(), harms.end(), 0);
    for (int slot = 0, end = 0; slot < slots; slot = end) {
        const int owner = holders.owner(slot);
        while (end < slots && holders.owner(end) == owner)
            ++end;
        if (owner < 0)
            continue;
        const double weight =
            std::min(harm(owner) * (tuning::eviction_slots + end - slot), must_stay);
        if (weight == must_stay || counted.empty() || counted[slot] != owner)
            add(slot, end, weight);
    }
    for (int slot = 0; holders.has_restorations() && slot < slots; ++slot)
        add(slot, slot + 1, holders.restorations(slot));
    std::partial_sum(harms.begin(), harms.end(), harms.begin());
}

// The fibre on which the holders of these slots would be harmed least.
int fibre_to_clear(const Problem& problem, const Layout& layout, int link, int cut, int first_slot,
                   int width, const Harm& harm) {
    std::pair best(infinity, 0);
    for (int fibre = 0; fibre < problem.optics().link_fibres[link]; ++fibre) {
        const Holders holders(layout, link, fibre, cut);
        double sum = 0;
        for (int slot = first_slot; slot < first_slot + width; ++slot)
            sum += (holders.owner(slot) < 0 ? 0 : harm(holders.owner(slot))) +
                   holders.restorations(slot);
        best = std::min(best, {sum, fibre});
    }
    return best.second;
}

} // namespace

int snuggest_slot(const Problem& problem, const Layout& layout, const Segment& segment, int cut) {
    const int width = problem.modes()[segment.mode].slots;
    const FreeSlots free = layout.free_slots(cut);
    std::vector<Word> starts(free.spectrum->words(), all_bits);
    for (const int link : segment.links)
        free.spectrum->keep_starts(link, width, free.overlay, starts);
    for (int at = static_cast<int>(starts.size()) - 1; cut != intact && at >= 0; --at)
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
    int best = -1, most = -1, left = problem.restores() ? tuning::low_gap_ends : tuning::gap_ends;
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
                        int cut, const Harm& harm, Rng& rng) {
    const Optics& optics = problem.optics();
    const int width = problem.modes()[segment.mode].slots;
    int starts = optics.wavelengths;
    for (const int link : segment.links)
        starts = std::min(starts, optics.link_wavelengths[link] - width + 1);
    std::vector<double> on_all(starts), on_link(starts), on_fibre(starts);
    std::span<const int> counted;
    for (const int link : segment.links) {
        find_harms(Holders(layout, link, 0, cut), counted, width, harm, on_link);
        for (int fibre = 1; fibre < optics.link_fibres[link]; ++fibre) {
            find_harms(Holders(layout, link, fibre, cut), counted, width, harm, on_fibre);
            for (int slot = 0; slot < starts; ++slot)
                on_link[slot] = std::min(on_link[slot], on_fibre[slot]);
        }
        for (int slot = 0; slot < starts; ++slot)
            on_all[slot] += on_link[slot];
        counted = optics.link_fibres[link] == 1 ? layout.owners(link, 0) : std::span<const int>();
    }
    Eviction eviction;
    double least = must_stay / 2;
    for (int slot = 0; slot < starts && least > 0.01; ++slot) {
        // Chance may double a harm, so that the same services are not always the ones to go.
        const double blurred = on_all[slot] < least ? on_all[slot] * (1 + rng.uniform()) : least;
        if (blurred < least) {
            least = blurred;
            eviction.first_slot = slot;
        }
    }
    if (eviction.first_slot < 0)
        return eviction;
    for (const int link : segment.links) {
        const int fibre = eviction.fibres.emplace_back(
            fibre_to_clear(problem, layout, link, cut, eviction.first_slot, width, harm));
        const Holders holders(layout, link, fibre, cut);
        for (int slot = eviction.first_slot; slot < eviction.first_slot + width; ++slot)
            if (holders.owner(slot) >= 0)
                eviction.services.push_back(holders.owner(slot));
    }
    return eviction;
}

} // namespace waveplace::design
