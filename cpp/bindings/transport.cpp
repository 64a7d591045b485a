#include "bindings/bindings.h"
#include "cover/covering.h"
#include "routing/optimising.h"
#include "routing/slot_alternates.h"
#include "support/require.h"

#include <memory>

namespace waveplace {
namespace {

using Nodes = const std::vector<int>&;
using Costs = const std::vector<double>&;
using SharedTransport = const std::shared_ptr<Transport>&;
using SharedAlternates = const std::shared_ptr<Alternates>&;

Paths routes_for(const Transport& transport, Nodes sites, Control& control) {
    return route_for_sites(transport, transport.mask(sites), control);
}

Paths alternates_for(const Transport& transport, Nodes sites, const Routes& first,
                     const Routes& spare_routes, const Alternates& spare_alternates,
                     Control& control) {
    return alternates_by_slots(transport, transport.mask(sites), first, spare_routes,
                               spare_alternates, control);
}

NodeMask sites_in(const Coverage& coverage, Nodes nodes) {
    NodeMask sites = coverage.installed();
    for (const int node : nodes) {
        require(node >= 0 && node < std::ssize(sites) && coverage.allowed()[node] != 0,
                "sites must be candidates");
        sites[node] = 1;
    }
    return sites;
}

std::vector<std::vector<int>> unmet_constraints(Coverage& coverage, Nodes sites, Control& control) {
    std::vector<std::vector<int>> found;
    for (const auto& constraint :
         coverage.unmet(sites_in(coverage, sites), control).value_or(CoverConstraints()))
        found.push_back(constraint.first);
    control.rethrow();
    return found;
}

void bind_coverage(py::module_& module) {
    py::class_<Coverage>(module, "Coverage")
        .def_static(
            "of_routes",
            [](SharedTransport net, const Routes& routes, SharedAlternates alternates,
               Nodes installed, Nodes candidates) {
                return coverage_of_routes(net, routes, alternates.get(), net->mask(installed),
                                          net->mask(candidates));
            },
            "transport"_a.none(false), "routes"_a, "alternates"_a, "installed"_a, "candidates"_a,
            Unlocked())
        .def_static(
            "of_network",
            [](SharedTransport net, Nodes installed, Nodes candidates, Control& control) {
                return coverage_of_network(net, net->mask(installed), net->mask(candidates),
                                           control);
            },
            "transport"_a.none(false), "installed"_a, "candidates"_a, "control"_a, Unlocked())
        .def_property_readonly("is_exact", [](const Coverage& self) { return self.is_exact(); })
        .def(
            "lost",
            [](Coverage& self, Nodes sites, Control& control) {
                const double lost = self.lost(sites_in(self, sites), infinity, control);
                control.rethrow();
                return self.unservable() + lost;
            },
            "sites"_a, "control"_a, Unlocked())
        .def("unmet", unmet_constraints, "sites"_a, "control"_a, Unlocked())
        .def(
            "complete",
            [](Coverage& self, Nodes sites, Costs costs, Control& control) {
                const auto found = complete_cover(self, sites_in(self, sites), costs, control);
                return found ? std::optional(marked_nodes(*found)) : std::nullopt;
            },
            "sites"_a, "costs"_a, "control"_a, Unlocked())
        .def(
            "partial",
            [](Coverage& self, int count, Costs costs, Control& control) {
                return marked_nodes(partial_cover(self, count, costs, control));
            },
            "count"_a, "costs"_a, "control"_a, Unlocked());
}

} // namespace

void bind_transport(py::module_& module) {
    py::class_<Transport, std::shared_ptr<Transport>>(module, "Transport")
        .def(py::init([](const Array<int>& ends, const Array<double>& traffic, const Optics& optics,
                         const std::vector<Rate>& rates) {
                 return std::make_shared<Transport>(make_network(ends, traffic), optics, rates);
             }),
             "links"_a, "traffic"_a, "optics"_a, "rates"_a)
        .def("routes", routes_for, "sites"_a, "control"_a, Unlocked())
        .def("alternates", alternates_for, "sites"_a, "first"_a, "spare_routes"_a,
             "spare_alternates"_a, "control"_a, Unlocked());
    bind_coverage(module);
}

} // namespace waveplace
