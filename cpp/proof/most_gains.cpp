#include "proof/most_gains.h"

#include <algorithm>
#include <cmath>

namespace waveplace {
namespace {

// A segment with a total load L = −Σ log(1 − busy) passes a call with s(L) = 1 − (1 − exp(−L))^F.
// A converter that splits it into loads a and b saves s(a) · s(b) − s(a + b) of the calls at most.
// That is no more than the steepest slope of s times the smaller load. And log s is concave, so
// the saving is greatest where a = b.
struct SplitSaving {
    double slope = 0;
    double peak = 1;

    explicit SplitSaving(int wavelengths)
        : slope(std::pow(1 - (1.0 / wavelengths), wavelengths - 1)) {
        const auto passes = [&](double load) {
            return 1 - power(1 - std::exp(-load), wavelengths);
        };
        constexpr double step = 0.01;
        const int steps = static_cast<int>((std::log(wavelengths) + 2) / step);
        peak = power(passes(steps * step), 2);
        for (int at = 0; at < steps; ++at) // each term bounds a whole step, since s falls
            peak = std::max(peak, power(passes(at * step), 2) - passes(2 * (at + 1) * step));
    }

    [[nodiscard]] double operator()(double load) const { return std::min(peak, slope * load); }
};

} // namespace

std::vector<double> most_gains(const Model& model, const Candidates& candidates, Control& control) {
    const Routes& routes = model.routes();
    SplitSaving saving(model.wavelengths());
    std::vector<double> loads(routes.links().size());
    for (int link = 0; link < std::ssize(loads); ++link)
        loads[link] = -std::log1p(-model.busy(link));
    if (model.limits_reach() || model.wavelengths_differ()) { // a split may then save every call
        saving.slope = saving.peak = 1;
        std::fill(loads.begin(), loads.end(), 1);
    }

    const TreeChunks chunks(routes);
    std::vector<double> total(candidates.size());
    std::vector<std::vector<double>> parts(chunks.size(), total);
    parallel_for(chunks.size(), control, [&](std::size_t chunk, int) {
        // By step: the load from there on, the traffic that has met load enough for the peak, and
        // what the other traffic may save.
        std::vector<double> ahead, laden, saved;
        for (const Tree& tree : chunks[chunk]) {
            for (auto* column : {&ahead, &laden, &saved})
                column->assign(tree.size(), 0);
            for (std::size_t at = 1; at < tree.size(); ++at)
                ahead[at] = ahead[tree[at].next] + loads[tree[at].link];
            for (auto start = std::ssize(tree) - 1; start > 0; --start) {
                const auto [next, link, traffic] = tree[start];
                int at = next;
                for (double behind = loads[link]; at != 0 && saving(behind) < saving.peak;
                     at = tree[at].next) {
                    saved[at] += traffic * saving(std::min(behind, ahead[at]));
                    behind += loads[tree[at].link];
                }
                laden[at] += traffic;
                laden[next] += laden[start];
                if (const int candidate = candidates.candidate_at(routes.links()[link].source);
                    candidate >= 0)
                    parts[chunk][candidate] += saved[start] + (laden[start] * saving(ahead[start]));
            }
        }
    });
    if (control.stopped())
        return std::vector<double>(total.size(), 1);
    for (const std::vector<double>& part : parts)
        for (std::size_t candidate = 0; candidate < total.size(); ++candidate)
            total[candidate] += part[candidate] / routes.total_traffic();
    return total;
}

} // namespace waveplace
