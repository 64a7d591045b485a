#pragma once

#include "design/problem.h"
#include "design/transceivers.h"
#include "simulation/spectrum.h"

#include <cstdint>
#include <span>
#include <vector>

namespace waveplace::design {

// What a design fails to do, by the services' weights. It is ranked in this order.
struct Shortfall {
    std::int64_t unplaced = 0;
    std::int64_t exposed = 0; // protected services that lack a lightpath
    double lacking = 0;       // the same, counted for each lightpath that they lack

    auto operator<=>(const Shortfall&) const = default;
};

// What designs are ranked by, in this order.
struct Score {
    Shortfall shortfall;
    double cost = 0;
    int sites = 0;
    std::int64_t slots = 0;

    [[nodiscard]] bool beats(const Score& other) const;
};

// The slots that a lightpath may take. Without a spectrum, any mode fits any link.
struct FreeSlots {
    const Spectrum* spectrum = nullptr;
    Spectrum::Overlay overlay;
};

// How many lightpaths a carried service lacks for its protection.
int lacking(const Problem& problem, int service, const Circuit& circuit);

// The circuits of all services, and the spectrum and equipment that they hold.
class Layout {
public:
    // It starts with just the live lightpaths. The problem must outlive it.
    explicit Layout(const Problem& problem);

    [[nodiscard]] const Circuit& circuit(int service) const { return circuits_[service]; }
    [[nodiscard]] Score score() const;
    [[nodiscard]] const Shortfall& shortfall() const { return shortfall_; }
    [[nodiscard]] const Transceivers& transceivers() const { return transceivers_; }
    void set_softness(double softness) { transceivers_.set_softness(softness); }
    // In rising order.
    [[nodiscard]] const std::vector<int>& sites() const { return sites_; }
    // How many lightpaths are regenerated at a node.
    [[nodiscard]] int regenerated(int node) const { return regenerated_[node]; }
    // The most slots that are taken at once on all of a link's fibres.
    [[nodiscard]] int load(int link) const;
    [[nodiscard]] int load_in(int cut, int link) const {
        const int spectrum = problem_.spectrum_of(link);
        return loads_[spectrum] + more_load_[(cut * loads_.size()) + spectrum];
    }
    // The services and cuts of the restoration lightpaths that share a slot with a segment.
    [[nodiscard]] std::vector<std::pair<int, int>> bookers(const Segment& segment) const;
    // Those during a cut, or with `intact` those that are free at all times.
    [[nodiscard]] FreeSlots free_slots(int cut) const;
    // Whether the very slots and fibres that it has are free.
    [[nodiscard]] bool has_room_for(const Lightpath& lightpath) const;
    // By slot of a fibre: the service that holds it while no link is cut, or -1.
    [[nodiscard]] std::span<const int> owners(int link, int fibre) const {
        return on_fibre(owners_, link, fibre);
    }
    // By slot of a fibre: how many cuts have a restoration lightpath on it.
    [[nodiscard]] std::span<const int> bookings(int link, int fibre) const {
        return on_fibre(bookings_, link, fibre);
    }

    // Gives a segment these slots, on the first fibres that have them free. Each link must have
    // one.
    void tune(Segment& segment, int first_slot, int cut = intact) const;
    // A service's first lightpath is its working one, which is also the last to go.
    void add(int service, Lightpath lightpath);
    Lightpath remove(int service, std::size_t index);

private:
    [[nodiscard]] std::span<const int> on_fibre(const std::vector<int>& by_bit, int link,
                                                int fibre) const {
        return std::span(by_bit).subspan(spectrum_.channel(link, {fibre, 0}, 1).first,
                                         problem_.optics().link_wavelengths[link]);
    }
    [[nodiscard]] std::vector<Channel> channels(const Segment& segment) const;
    void count_shortfall(int service, int sign);
    void count(int service, const Lightpath& lightpath, int sign);
    void count_slots(int service, int link, Channel channel, int cut, int sign);
    void count_regenerator(int node, int sign);

    const Problem& problem_;
    std::vector<Circuit> circuits_;
    Spectrum spectrum_; // with no cut
    // All by the spectrum's bit, and the last two also by cut.
    std::vector<int> owners_;
    std::vector<int> bookings_;
    std::vector<Word> booked_;
    std::vector<std::vector<Word>> freed_in_, taken_in_;
    std::vector<int> loads_;     // with no cut, by the link that stands for a spectrum
    std::vector<int> more_load_; // by cut, and then likewise
    std::vector<std::vector<int>> restored_in_; // by cut: the services that have a lightpath for it
    Transceivers transceivers_;
    std::vector<int> regenerated_;
    std::vector<int> sites_;
    std::vector<int> hit_by_; // the cuts in which the lightpath in hand gives up what it holds
    Shortfall shortfall_;
    std::int64_t slots_ = 0;
};

} // namespace waveplace::design
