#include "bindings/bindings.h"
#include "planning/planner.h"

#include <pybind11/functional.h>

#include <memory>
#include <utility>

namespace waveplace {
namespace {

// pybind11 holds no pointer to const.
using SharedTable = std::shared_ptr<RouteTable>;

std::unique_ptr<Planner> make_planner(const Scene& scene, const Market& market, double target,
                                      double calls, double ranking_calls, std::uint64_t seed,
                                      const std::vector<Design>& covers,
                                      const std::function<std::vector<Design>(int)>& starts,
                                      const std::function<SharedTable(Design)>& routes,
                                      bool routes_follow_sites) {
    Advisers advisers{.starts = starts, .routes = {}, .routes_follow_sites = routes_follow_sites};
    if (routes)
        advisers.routes = routes;
    return std::make_unique<Planner>(scene, market, Goal{target, calls, ranking_calls, seed},
                                     covers, advisers);
}

} // namespace

void bind_planning(py::module_& module) {
    py::class_<Design>(module, "Design")
        .def(py::init([](const Sites& sites, const SharedTable& routes) {
                 return Design{routes, Conversion::sparing, sites, {}, {}};
             }),
             "sites"_a, "routes"_a)
        .def_property_readonly(
            "routes",
            [](const Design& self) { return std::const_pointer_cast<RouteTable>(self.routes); })
        .def_readonly("conversion", &Design::conversion)
        .def_readonly("sites", &Design::sites)
        .def_readonly("units", &Design::units)
        .def_readonly("fibres", &Design::fibres);
    py::class_<Market>(module, "Market")
        .def(py::init<Sites, Sites, std::vector<int>, std::vector<double>, double,
                      std::vector<double>, std::vector<int>, int>(),
             "candidates"_a, "installed"_a, "owned"_a, "site_price"_a, "unit_price"_a,
             "fibre_price"_a, "opposite"_a, "k"_a);
    py::class_<Planner>(module, "Planner")
        .def(py::init(&make_planner), "scene"_a, "market"_a, "target"_a, "calls"_a,
             "ranking_calls"_a, "seed"_a, "covers"_a, "starts"_a, "routes"_a,
             "routes_follow_sites"_a)
        .def(
            "search", [](Planner& self, Control& control) { return self.search(control); },
            "control"_a, Unlocked())
        .def("shortlist", [](const Planner& self) { return self.shortlist(); })
        .def("nearest", [](const Planner& self) { return self.nearest(); })
        .def("has_hope", [](const Planner& self) { return self.has_hope(); })
        .def("fewer_if_unlimited", [](const Planner& self) { return self.fewer_if_unlimited(); });
}

} // namespace waveplace
