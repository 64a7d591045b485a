#include "bindings/bindings.h"
#include "design/design_search.h"
#include "support/require.h"

#include <algorithm>
#include <limits>
#include <memory>
#include <tuple>

namespace waveplace {
namespace {

using ModeRows =
    std::vector<std::tuple<double, int, std::int64_t, double, std::shared_ptr<Signal>, double>>;
using ServiceRows = std::vector<std::tuple<int, int, double, std::int64_t, int>>;
// Each is (service, role, a link of its cut or -1, mode, first slot, links, fibres).
using SegmentRows =
    std::vector<std::tuple<int, int, int, int, int, std::vector<int>, std::vector<int>>>;

std::unique_ptr<design::Problem>
make_design_problem(const Ends& ends, const Optics& optics, const ModeRows& mode_rows,
                    const ServiceRows& service_rows, const std::vector<double>& site_costs,
                    const SegmentRows& live, const std::vector<int>& stock, Control& control) {
    const py::gil_scoped_release released;
    std::vector<design::Mode> modes;
    for (const auto& [rate, slots, reach, price, signal, margin] : mode_rows)
        modes.push_back({rate, slots, reach, price, signal, margin});
    std::vector<design::Service> services;
    for (const auto& [source, target, rate, max_length, protection] : service_rows) {
        require(protection >= 0 && protection <= 2, "a protection is unknown");
        services.push_back(
            {source, target, rate, max_length, static_cast<design::Protection>(protection)});
    }
    const std::vector<design::Circuit> none(services.size());
    design::Installed installed{none, none, stock};
    for (const auto& [service, role, cut, mode, first_slot, links, fibres] : live) {
        require(service >= 0 && service < std::ssize(services) && role >= 0 && role <= 2 &&
                    (cut >= 0) == (role == 2),
                "an installed segment needs a service and a role, and only a restoration a cut");
        design::Circuit& circuit = (cut < 0 ? installed.live : installed.restorations)[service];
        if (cut < 0)
            circuit.resize(std::max<std::size_t>(circuit.size(), role + 1));
        else if (circuit.empty() || circuit.back().cut != cut)
            circuit.emplace_back().cut = cut;
        design::Lightpath& lightpath = cut < 0 ? circuit[role] : circuit.back();
        lightpath.segments.push_back({links, mode, first_slot, fibres});
    }
    return std::make_unique<design::Problem>(
        static_cast<int>(site_costs.size()), links_between(ends), optics, std::move(modes),
        std::move(services), site_costs, std::move(installed), control);
}

// A service's restoration lightpaths follow the links of its working one.
SegmentRows segments_of(const design::DesignSearch& search) {
    SegmentRows rows;
    for (int service = 0; service < std::ssize(search.best()); ++service) {
        const design::Circuit& circuit = search.best()[service];
        const auto list = [&](int cut, int link) {
            for (const design::Lightpath& lightpath : circuit)
                if (lightpath.cut == cut)
                    for (const design::Segment& segment : lightpath.segments)
                        rows.emplace_back(service, static_cast<int>(lightpath.role), link,
                                          segment.mode, segment.first_slot, segment.links,
                                          segment.fibres);
        };
        list(design::intact, -1);
        if (!circuit.empty())
            circuit.front().for_each_link(
                [&](int link) { list(search.problem().cuts().of(link), link); });
    }
    return rows;
}

std::vector<int> bridges_among(int nodes, const Ends& ends) {
    require(nodes >= 1 && nodes <= 1 << 15, "a network needs from 1 to 2^15 nodes");
    const std::vector<double> traffic(static_cast<std::size_t>(nodes) * nodes);
    const design::Cuts cuts(Network(nodes, links_between(ends), traffic));
    std::vector<int> bridges;
    for (int link = 0; link < std::ssize(ends); ++link)
        if (cuts.is_bridge(link))
            bridges.push_back(link);
    return bridges;
}

// For tests, since a search never reports a bound above its design's cost.
double restoration_bound(const design::Problem& problem, std::vector<int> services,
                         Control& control) {
    const auto is_known = [&](int at) { return at >= 0 && at < std::ssize(problem.services()); };
    require(std::all_of(services.begin(), services.end(), is_known), "a service is unknown");
    std::sort(services.begin(), services.end());
    design::RestorationBound bound(problem, services);
    bound.advance(std::numeric_limits<std::int64_t>::max(), infinity, control);
    return bound.value_for(services);
}

auto unplaced_of(const design::DesignSearch& search) {
    static const std::array names{"spectrum", "route", "reach", "length", "spectrum"};
    std::vector<std::pair<int, const char*>> rows;
    for (int service = 0; service < std::ssize(search.best()); ++service)
        if (search.best()[service].empty())
            rows.emplace_back(service, names.at(static_cast<int>(search.obstacle(service))));
    return rows;
}

} // namespace

void bind_design(py::module_& module) {
    using design::DesignSearch;
    module.attr("UNLIMITED") = design::unlimited;
    py::class_<design::Problem>(module, "DesignProblem")
        .def(py::init(&make_design_problem), "links"_a, "optics"_a, "modes"_a, "services"_a,
             "site_costs"_a, "live"_a, "stock"_a, "control"_a);
    module.def("restoration_bound", restoration_bound, "problem"_a, "services"_a, "control"_a,
               Unlocked());
    module.def("bridges", bridges_among, "nodes"_a, "links"_a);
    py::class_<DesignSearch>(module, "DesignSearch")
        .def(py::init([](const design::Problem& problem, std::uint64_t seed, Control& control) {
                 return without_gil(
                     [&] { return std::make_unique<DesignSearch>(problem, seed, control); });
             }),
             "problem"_a, "seed"_a, "control"_a, py::keep_alive<1, 2>())
        .def("advance", &DesignSearch::advance, "control"_a, Unlocked())
        .def_property_readonly("cost", [](const DesignSearch& self) { return self.score().cost; })
        .def_property_readonly("lower_bound",
                               [](const DesignSearch& self) { return self.lower_bound(); })
        .def_property_readonly("is_proved",
                               [](const DesignSearch& self) { return self.is_proved(); })
        .def("segments", segments_of)
        .def("unplaced", unplaced_of);
}

} // namespace waveplace
