#pragma once

#include "model/model.h"
#include "planning/cost_model.h"
#include "planning/tuning.h"
#include "simulation/trace.h"
#include "support/control.h"

#include <algorithm>
#include <bit>
#include <cstdint>
#include <span>
#include <vector>

namespace waveplace {

using Stops = std::span<const Trace::Stop>;

// Into how many parts, of at most so many, to split a visit to these stops: each must be worth a
// thread, and a power of two is shared out evenly.
inline std::size_t parts_for(std::size_t stops, std::size_t most = 64) {
    return std::bit_floor(std::max<std::size_t>(1, std::min(stops / tuning::stops_a_thread, most)));
}

// The sparing rule on a traced call: lists the nodes at which it converts, or returns false.
template <class MayConvert>
bool find_conversions(Stops stops, MayConvert may_convert, std::vector<int>& conversions) {
    for (auto stop = stops.begin(); stop != stops.end();) {
        const auto on_route = [&] { return stop != stops.end() && stop->place != 0; };
        conversions.clear();
        for (int reach = stop++->furthest; reach != Trace::destination;) {
            const Trace::Stop* conversion = nullptr;
            for (; on_route() && stop->place <= reach; ++stop)
                conversion = may_convert(stop->node) ? &*stop : conversion;
            if (conversion == nullptr)
                break;
            conversions.push_back(conversion->node);
            reach = conversion->furthest;
            if (reach == Trace::destination)
                return true;
        }
        while (on_route())
            ++stop;
    }
    return false;
}

// Where traced calls need converters, if units never run out. Their order then plays no part.
class ConversionDemand {
public:
    // Calls that are out of reach weigh this much at least, so that serving them comes first.
    static constexpr double out_of_reach_weight = 1e9;

    // Starts with each pair that only converters put within reach on these routes.
    ConversionDemand(const SimulationConfig& config, const CostModel& cost_model,
                     const Candidate& candidate);
    // Adds the counted calls of a trace.
    void add(std::span<const Trace> traces);

    // The calls that these sites would lose. Any `saved_by` is filled, by node, with the calls that
    // a further site there would save.
    double lost(const Sites& sites, Control& control,
                std::vector<double>* saved_by = nullptr) const;
    // How many stops that visits.
    [[nodiscard]] double size() const { return static_cast<double>(stops_.size()); }

private:
    struct Call {
        std::size_t first;
        std::size_t stops;
        double weight;
    };

    double lost_of(std::span<const Call> calls, const Converters& converts,
                   std::vector<double>* saved_by) const;
    void merge(const std::vector<std::pair<Stops, double>>& calls);

    int nodes_;
    std::vector<Trace::Stop> stops_;
    std::vector<Call> calls_; // those that are alike are merged
    double unservable_ = 0;
};

} // namespace waveplace
