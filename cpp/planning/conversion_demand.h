#pragma once

#include "planning/cost_model.h"
#include "simulation/trace.h"

#include <cstdint>
#include <span>
#include <vector>

namespace waveplace {

using Stops = std::span<const Trace::Stop>;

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
    double lost(const Sites& sites, std::vector<double>* saved_by = nullptr) const;
    // How many stops that visits.
    [[nodiscard]] double size() const { return static_cast<double>(stops_.size()); }

private:
    struct Call {
        std::size_t first;
        std::size_t stops;
        double weight;
    };

    void merge(const std::vector<std::pair<Stops, double>>& calls);

    int nodes_;
    std::vector<Trace::Stop> stops_;
    std::vector<Call> calls_; // those that are alike are merged
    double unservable_ = 0;
};

} // namespace waveplace
