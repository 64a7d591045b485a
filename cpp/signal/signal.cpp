#include "signal/signal.h"

#include "support/require.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

namespace waveplace {
namespace {

constexpr double reference_ghz = 12.5; // 0.1 nm
constexpr double nepers_a_db = std::numbers::ln10 / 10;

double from_db(double db) {
    return std::exp(nepers_a_db * db);
}

double interpolated(const Signal::Penalty& rows, double value) {
    if (rows.empty())
        return 0;
    for (std::size_t at = 1; at < rows.size(); ++at) {
        const auto [from, low] = rows[at - 1];
        const auto [to, high] = rows[at];
        if (value <= to * (1 + 1e-12) && from < to)
            return low + ((high - low) * (value - from) / (to - from));
    }
    return std::numeric_limits<double>::infinity();
}

// Searches rely on it that more of an impairment is never better.
bool is_rising_from_zero(const Signal::Penalty& rows) {
    const auto is_unsound = [](const auto& a, const auto& b) {
        return !(a.first <= b.first && (b.first <= 0 || a.second <= b.second) &&
                 std::isfinite(a.first + a.second + b.first + b.second));
    };
    return rows.empty() || (rows.front().first <= 0 &&
                            std::adjacent_find(rows.begin(), rows.end(), is_unsound) == rows.end());
}

} // namespace

Signal::Signal(std::vector<Link> links, std::span<const Figures> lines,
               std::span<const std::array<Figures, 3>> roadms, double baud, double tx_osnr,
               double least_gsnr, std::array<Penalty, 3> penalties)
    : links_(std::move(links)), k_(baud / reference_ghz), tx_noise_(from_db(-tx_osnr)),
      least_gsnr_(least_gsnr), penalties_(std::move(penalties)) {
    require(baud >= 1e-3 && baud <= 1e6 && std::abs(tx_osnr) <= 1e3 && std::abs(least_gsnr) <= 1e3,
            "a signal's baud or OSNR is out of range");
    require(std::all_of(penalties_.begin(), penalties_.end(), is_rising_from_zero),
            "a penalty must start at no impairment, and must not fall");
    require(lines.size() == links_.size(), "each link needs its impairments");
    for (const Link& link : links_)
        require(std::min(link.source, link.target) >= 0 &&
                    std::max(link.source, link.target) < std::ssize(roadms),
                "each node needs its impairments");
    for (const Figures& figures : lines) {
        Impairments& line = lines_.emplace_back(impairments_of(figures));
        line.line = std::log1p(k_ * std::exchange(line.noise, 0)) / k_;
    }
    for (const auto& [add, express, drop] : roadms)
        roadms_.push_back({impairments_of(add), impairments_of(express), impairments_of(drop)});
}

// A term that has no penalty is left out, so that it sets no two routes apart.
Impairments Signal::impairments_of(const Figures& figures) const {
    const auto is_sound = [](double value) { return value >= 0 && value <= 1e30; };
    require(std::all_of(figures.begin(), figures.end(), is_sound), "an impairment is out of range");
    const auto& [noise, cd, pmd, pdl] = figures;
    return {.noise = noise,
            .cd = penalties_[0].empty() ? 0 : cd,
            .pmd_squared = penalties_[1].empty() ? 0 : pmd * pmd,
            .pdl_squared = penalties_[2].empty() ? 0 : pdl * pdl};
}

double Signal::penalty(const Impairments& sum) const {
    return interpolated(penalties_[0], std::max(sum.cd, 0.0)) +
           interpolated(penalties_[1], std::sqrt(std::max(sum.pmd_squared, 0.0))) +
           interpolated(penalties_[2], std::sqrt(std::max(sum.pdl_squared, 0.0)));
}

double Signal::margin(std::span<const int> route) const {
    require(!route.empty(), "a route needs a link");
    Impairments sum;
    int node = -1;
    for (const int link : route) {
        require(link >= 0 && link < std::ssize(links_) && (node < 0 || links_[link].source == node),
                "a route's links must follow each other");
        const Roadm& roadm = roadms_[links_[link].source];
        sum = sum + (node < 0 ? roadm.add : roadm.express) + lines_[link];
        node = links_[link].target;
    }
    sum = sum + roadms_[node].drop;
    // GSNR = 1 / (the ends' noise + (exp(k · Σ line) − 1) / k)
    const double noise = tx_noise_ + sum.noise + (std::expm1(k_ * sum.line) / k_);
    return (-std::log(noise) / nepers_a_db) - least_gsnr_ - penalty(sum);
}

std::vector<double> Signal::margins(std::span<const int> links, std::span<const int> ends) const {
    std::vector<double> margins;
    margins.reserve(ends.size());
    int first = 0;
    for (const int end : ends) {
        require(end > first && end <= std::ssize(links), "the ends of routes must rise");
        margins.push_back(margin(links.subspan(first, end - first)));
        first = end;
    }
    return margins;
}

double Signal::most_line(const Impairments& others, double margin) const {
    const double noise =
        from_db(-least_gsnr_ - margin - penalty(others)) - tx_noise_ - others.noise;
    return noise < 0 ? -1 : std::log1p(k_ * noise) / k_;
}

} // namespace waveplace
