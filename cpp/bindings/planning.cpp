#include "bindings/bindings.h"
#include "planning/planner.h"
#include "planning/slot_sites.h"

#include <pybind11/functional.h>

#include <memory>

namespace waveplace {
namespace {

using SharedTable = const std::shared_ptr<RouteTable>&;
using SharedRouter = const std::shared_ptr<Router>&;

void bind_router(py::module_& module) {
    py::enum_<Routing>(module, "Routing")
        .value("fixed", Routing::fixed)
        .value("balanced", Routing::balanced)
        .value("optimised", Routing::optimised);
    py::class_<Router, std::shared_ptr<Router>>(module, "Router")
        .def(py::init<SharedTable, Optics, std::vector<Rate>, Routing, int,
                      std::shared_ptr<Alternates>, double>(),
             "own"_a, "optics"_a, "rates"_a, "routing"_a, "alternates"_a, "supplied"_a,
             "most_bytes"_a)
        .def_property_readonly("follows_sites",
                               [](const Router& self) { return self.follows_sites(); })
        .def(
            "routes_for",
            [](const Router& self, const Sites& sites, Control& control) {
                return held(self.routes_for(sites, control));
            },
            "sites"_a, "control"_a, Unlocked());
    py::class_<SlotSites>(module, "SlotSites")
        .def(py::init<SharedRouter, Sites, Sites>(), "router"_a.none(false), "start"_a, "movable"_a,
             Unlocked())
        .def(
            "place",
            [](SlotSites& self, int count, int wanted, Control& control) {
                return self.place(count, wanted, control);
            },
            "count"_a, "wanted"_a, "control"_a, Unlocked());
}

void bind_planner(py::module_& module) {
    py::class_<CostModel>(module, "CostModel")
        .def(py::init<Sites, Sites, std::vector<int>, std::vector<double>, double,
                      std::vector<double>, std::vector<int>, int>(),
             "candidate_sites"_a, "installed"_a, "owned"_a, "site_price"_a, "unit_price"_a,
             "fibre_price"_a, "opposite"_a, "k"_a);
    py::class_<Goal>(module, "Goal")
        .def(py::init<double, double, double, std::uint64_t, forecast::FittedConstants>(),
             "target"_a, "calls"_a, "ranking_calls"_a, "seed"_a, "fitted"_a);
    py::class_<Planner>(module, "Planner")
        .def(py::init<SimulationConfig, CostModel, Goal, std::vector<Candidate>, Starts,
                      SharedRouter>(),
             "config"_a, "cost_model"_a, "goal"_a, "covers"_a, "starts"_a, "router"_a)
        .def(
            "search", [](Planner& self, Control& control) { self.search(control); }, "control"_a,
            Unlocked())
        .def(
            "size_pools", [](Planner& self, Control& control) { self.size_pools(control); },
            "control"_a, Unlocked())
        .def("shortlist", [](const Planner& self) { return self.shortlist(); })
        .def("is_better", &Planner::is_better, "one"_a, "other"_a)
        .def("nearest", [](const Planner& self) { return self.nearest(); })
        .def("may_be_feasible", [](const Planner& self) { return self.may_be_feasible(); })
        .def("fewer_if_unlimited", [](const Planner& self) { return self.fewer_if_unlimited(); });
}

} // namespace

void bind_planning(py::module_& module) {
    py::class_<Candidate>(module, "Candidate")
        .def(py::init([](const Sites& sites, SharedTable routes) {
                 return Candidate{routes, Conversion::sparing, sites, {}, {}};
             }),
             "sites"_a, "routes"_a)
        .def_property_readonly("routes", [](const Candidate& self) { return held(self.routes); })
        .def_readonly("conversion", &Candidate::conversion)
        .def_readonly("sites", &Candidate::sites)
        .def_readonly("units", &Candidate::units)
        .def_readonly("fibres", &Candidate::fibres);
    bind_router(module);
    bind_planner(module);
}

} // namespace waveplace
