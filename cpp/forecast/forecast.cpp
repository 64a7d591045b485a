#include "forecast/forecast.h"

#include "support/probability.h"

#include <cmath>

namespace waveplace {

Forecast forecast(const Calls& calls, int most_rounds, std::span<double> pairs, Control& control) {
    struct Onward {
        double full, load, busiest, later;
        std::int64_t length;
    };
    const auto& links = calls.routes.links();
    const Optics& optics = calls.optics;
    optics.check(links.size());
    std::vector<double> full(links.size()), load(links.size()), carried, flow;
    std::vector<Onward> onward;
    double before = -1, stride = 1, last_change = infinity;
    for (int round = 0;; ++round) {
        double lost = 0;
        carried.assign(links.size(), 0);
        for (int to = 0; to < calls.routes.nodes(); ++to) {
            const Tree& tree = calls.routes.trees()[to];
            onward.assign(tree.size(), {});
            flow.assign(tree.size(), 0);
            for (std::size_t at = 1; at < tree.size(); ++at) {
                const Step step = tree[at];
                const int fibre = optics.fibre[step.link], from = links[step.link].source;
                Onward here = onward[step.next];
                here.full = either(here.full, full[fibre]);
                here.load += load[fibre];
                here.busiest = std::max(here.busiest, load[fibre]);
                here.length += optics.length[step.link];
                const double extra = here.full * 0.6 * (here.load - here.busiest);
                const double segment =
                    here.length > optics.reach ? 1 : either(here.full, extra / (1 + extra));
                const double blocking = either(segment, here.later);
                onward[at] = calls.converters[from] != 0 ? Onward{0, 0, 0, blocking, 0} : here;
                lost += step.traffic * blocking;
                flow[at] = step.traffic * (1 - blocking);
                if (!pairs.empty() && step.traffic > 0)
                    pairs[(from * calls.routes.trees().size()) + to] = blocking;
            }
            for (auto at = std::ssize(tree) - 1; at > 0; --at) {
                flow[tree[at].next] += flow[at];
                carried[optics.fibre[tree[at].link]] += flow[at];
            }
        }
        lost /= calls.routes.total_traffic();
        const double change = std::abs(lost - before);
        if (change <= 1e-8 * lost || round >= most_rounds || control.stopped())
            return {std::min(lost, 1.0), round < most_rounds};
        stride *= round > 2 && change > 0.9 * last_change && stride > 0.1 ? 0.7 : 1;
        before = lost, last_change = change;
        for (std::size_t fibre = 0; fibre < links.size(); ++fibre) {
            const double offered = calls.erlangs * carried[fibre] / std::max(1 - full[fibre], 1e-9);
            double erlang = 1;
            for (int size = 1; size <= optics.wavelengths; ++size)
                erlang = offered * erlang / (size + (offered * erlang));
            full[fibre] += stride * (erlang - full[fibre]);
            load[fibre] += stride * ((offered * (1 - erlang) / optics.wavelengths) - load[fibre]);
        }
    }
}

} // namespace waveplace
