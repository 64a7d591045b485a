#pragma once

#include "design/problem.h"
#include "simulation/spectrum.h"

#include <cstdint>
#include <span>
#include <vector>

namespace waveplace::design {

// The part of a lightpath between two transceivers.
struct Segment {
    std::vector<int> links;
    int mode = 0;
    int first_slot = 0;
    std::vector<int> fibres; // by link
};

struct Lightpath {
    std::vector<Segment> segments; // from the service's source
};

// All the lightpaths of one service, the working one first. An unplaced service has none.
using Circuit = std::vector<Lightpath>;

// What designs are ranked by, in this order.
struct Score {
    std::int64_t unplaced = 0; // by weight
    double cost = 0;
    int sites = 0;
    std::int64_t slots = 0;

    [[nodiscard]] bool beats(const Score& other) const;
};

// The circuits of all services, and the spectrum and equipment that they hold.
class Layout {
public:
    // It starts with every service unplaced. The problem must outlive it.
    explicit Layout(const Problem& problem);

    [[nodiscard]] const Circuit& circuit(int service) const { return circuits_[service]; }
    [[nodiscard]] Score score() const;
    [[nodiscard]] std::int64_t unplaced() const { return unplaced_; }
    // In rising order.
    [[nodiscard]] const std::vector<int>& sites() const { return sites_; }
    [[nodiscard]] bool regenerates(int service, int node) const;
    [[nodiscard]] bool is_site(int node) const { return regenerated_[node] > 0; }
    // The slots that are taken on all of a link's fibres.
    [[nodiscard]] int load(int link) const { return loads_[problem_.spectrum_of(link)]; }
    [[nodiscard]] const Spectrum& spectrum() const { return spectrum_; }
    // By slot of a fibre: the service that holds it, or -1.
    [[nodiscard]] std::span<const int> owners(int link, int fibre) const {
        return std::span(owners_).subspan(spectrum_.channel(link, {fibre, 0}, 1).first,
                                          problem_.optics().link_wavelengths[link]);
    }

    // Gives a segment these slots, on the first fibres that have them free. Each link must have
    // one.
    void tune(Segment& segment, int first_slot) const;
    // The service must be unplaced, and the circuit's slots free.
    void add(int service, Circuit circuit);
    Circuit remove(int service);

private:
    void count(int service, int sign);

    const Problem& problem_;
    Spectrum spectrum_;
    std::vector<Circuit> circuits_;
    std::vector<int> owners_;      // by the spectrum's bit
    std::vector<int> loads_;       // by the link that stands for a spectrum
    std::vector<int> regenerated_; // by node: how many lightpaths
    std::vector<int> sites_;
    std::vector<std::int64_t> segments_; // by mode
    std::int64_t unplaced_ = 0;
    std::int64_t slots_ = 0;
};

} // namespace waveplace::design
