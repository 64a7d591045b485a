#include "bindings/bindings.h"
#include "cover/cover_search.h"
#include "cover/partial.h"
#include "support/require.h"

#include <memory>

namespace waveplace {
namespace {

using Positions = const std::vector<int>&;
using Costs = const std::vector<double>&;
using SharedTransport = const std::shared_ptr<Transport>&;

// A reach refers to its signal, which must live as long.
struct HeldSignal {
    std::shared_ptr<const Signal> signal;
    SignalReach reach;
};

NodeMask sites_in(const Coverage& coverage, Positions nodes) {
    NodeMask sites = coverage.installed();
    for (const int node : nodes) {
        require(node >= 0 && node < std::ssize(sites) && coverage.allowed()[node] != 0,
                "sites must be candidates");
        sites[node] = 1;
    }
    return sites;
}

std::vector<std::vector<int>> certain_constraints(Coverage& coverage, Positions sites,
                                                  Control& control) {
    const auto unmet = coverage.unmet(sites_in(coverage, sites), Certainty::certain, control);
    control.rethrow();
    std::vector<std::vector<int>> found;
    for (const auto& constraint : unmet.value_or(CoverConstraints()))
        found.push_back(constraint.first);
    return found;
}

void bind_coverage(py::module_& module) {
    py::class_<Coverage>(module, "Coverage")
        .def_static(
            "of_routes",
            [](SharedTransport net, const std::shared_ptr<Routes>& routes,
               const std::shared_ptr<Alternates>& alternates, Positions installed,
               Positions candidates) {
                return coverage_of_routes(net, routes, alternates, net->mask(installed),
                                          net->mask(candidates));
            },
            "transport"_a.none(false), "routes"_a.none(false), "alternates"_a, "installed"_a,
            "candidates"_a, Unlocked())
        .def_static(
            "of_network",
            [](SharedTransport net, Positions installed, Positions candidates, Control& control) {
                return coverage_of_network(net, nullptr, net->mask(installed),
                                           net->mask(candidates), control);
            },
            "transport"_a.none(false), "installed"_a, "candidates"_a, "control"_a, Unlocked())
        .def_static(
            "of_signal",
            [](SharedTransport net, const std::shared_ptr<Signal>& signal, bool is_duplex,
               double margin, Positions installed, Positions candidates, Control& control) {
                const auto held = std::make_shared<HeldSignal>(
                    HeldSignal{signal, {net->network(), *signal, is_duplex, margin}});
                return coverage_of_network(net, {held, &held->reach}, net->mask(installed),
                                           net->mask(candidates), control);
            },
            "transport"_a.none(false), "signal"_a.none(false), "is_duplex"_a.noconvert(),
            "margin"_a, "installed"_a, "candidates"_a, "control"_a, Unlocked())
        .def_property_readonly("is_exact", [](const Coverage& self) { return self.is_exact(); })
        .def_property_readonly("unservable_pair",
                               [](const Coverage& self) {
                                   const auto pair = self.unservable_pair();
                                   return pair ? std::vector{pair->source, pair->target}
                                               : std::vector<int>();
                               })
        .def(
            "lost",
            [](Coverage& self, Positions sites, Control& control) {
                const double lost = self.lost(sites_in(self, sites), infinity, control);
                control.rethrow();
                return self.unservable() + lost;
            },
            "sites"_a, "control"_a, Unlocked())
        .def("unmet", certain_constraints, "sites"_a, "control"_a, Unlocked())
        .def(
            "partial",
            [](Coverage& self, int count, Costs costs, Control& control) {
                return marked_nodes(partial_cover(self, count, costs, control));
            },
            "count"_a, "costs"_a, "control"_a, Unlocked());
}

} // namespace

void bind_cover(py::module_& module) {
    bind_coverage(module);
    py::class_<CoverSearch>(module, "CoverSearch")
        .def(py::init<Coverage&, Costs, int, std::uint64_t>(), "coverage"_a, "costs"_a, "most"_a,
             "seed"_a, py::keep_alive<1, 2>())
        .def_property_readonly("best",
                               [](const CoverSearch& self) {
                                   const auto& best = self.best();
                                   return best ? std::optional(marked_nodes(*best)) : std::nullopt;
                               })
        .def(
            "offer",
            [](CoverSearch& self, Positions sites, Control& control) {
                self.offer(sites_in(self.coverage(), sites), control);
            },
            "sites"_a, "control"_a, Unlocked())
        .def("improve", &CoverSearch::improve, "control"_a, Unlocked());
}

} // namespace waveplace
