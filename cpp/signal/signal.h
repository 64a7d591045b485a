#pragma once

#include "network/network.h"

#include <array>
#include <functional>
#include <span>
#include <utility>
#include <vector>

namespace waveplace {

// What a signal has gathered, in terms that add up along a route.
struct Impairments {
    // Of the lines: ln(1 + k·n) / k, where n is 1 / GSNR in 0.1 nm, and k is baud / 12.5 GHz.
    // Each line's noise takes power from the signal, so it is 1 + k·n that multiplies.
    double line = 0;
    double noise = 0; // of the ROADMs: 1 / OSNR in 0.1 nm
    double cd = 0;
    double pmd_squared = 0;
    double pdl_squared = 0;

    static constexpr std::array terms{&Impairments::line, &Impairments::noise, &Impairments::cd,
                                      &Impairments::pmd_squared, &Impairments::pdl_squared};

    template <class Combine>
    [[nodiscard]] Impairments with(const Impairments& other, Combine combine) const {
        return {combine(line, other.line), combine(noise, other.noise), combine(cd, other.cd),
                combine(pmd_squared, other.pmd_squared), combine(pdl_squared, other.pdl_squared)};
    }
    Impairments operator+(const Impairments& other) const { return with(other, std::plus()); }
    Impairments operator-(const Impairments& other) const { return with(other, std::minus()); }
    [[nodiscard]] bool is_no_worse(const Impairments& other) const {
        return line <= other.line && noise <= other.noise && cd <= other.cd &&
               pmd_squared <= other.pmd_squared && pdl_squared <= other.pdl_squared;
    }
};

// One mode on one network: it adds up what GNPy said of each line and ROADM. Immutable.
class Signal {
public:
    // 1 / SNR in 0.1 nm, chromatic dispersion, PMD and PDL.
    using Figures = std::array<double, 4>;
    // Pairs of an impairment and its penalty in dB. Beyond the last, the penalty is infinite.
    using Penalty = std::vector<std::pair<double, double>>;
    struct Roadm {
        Impairments add, express, drop;
    };

    // `lines` is by link. `roadms` is by node: add, express and drop. The baud is in GBd, the
    // ratios are in dB, and the penalties are for dispersion, PMD and PDL.
    Signal(std::vector<Link> links, std::span<const Figures> lines,
           std::span<const std::array<Figures, 3>> roadms, double baud, double tx_osnr,
           double least_gsnr, std::array<Penalty, 3> penalties);

    [[nodiscard]] const std::vector<Link>& links() const { return links_; }
    [[nodiscard]] const std::vector<Roadm>& roadms() const { return roadms_; }
    [[nodiscard]] const Impairments& line(int link) const { return lines_[link]; }

    // In dB, over links that follow each other.
    [[nodiscard]] double margin(std::span<const int> route) const;
    // The same for several routes, whose links are listed in a row and end before `ends`.
    [[nodiscard]] std::vector<double> margins(std::span<const int> links,
                                              std::span<const int> ends) const;
    // The greatest `line` that leaves this margin beside the other terms. Negative if none does.
    [[nodiscard]] double most_line(const Impairments& others, double margin) const;

private:
    [[nodiscard]] Impairments impairments_of(const Figures& figures) const;
    [[nodiscard]] double penalty(const Impairments& sum) const;

    std::vector<Link> links_;
    std::vector<Impairments> lines_;
    std::vector<Roadm> roadms_;
    double k_;
    double tx_noise_;
    double least_gsnr_;
    std::array<Penalty, 3> penalties_;
};

} // namespace waveplace
