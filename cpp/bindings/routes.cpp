#include "bindings/bindings.h"
#include "network/optics.h"
#include "network/reach.h"
#include "network/slot_traffic.h"
#include "paths/k_shortest.h"
#include "paths/shortest.h"
#include "routing/balancing.h"
#include "routing/optimising.h"
#include "support/require.h"

namespace waveplace {
namespace {

Routes by_hops(const Array<int>& ends, const Array<double>& traffic, Control& control) {
    const Network network = make_network(ends, traffic);
    const py::gil_scoped_release released;
    return route_along(network, control, [&](int to) { return fewest_hops(network, to); });
}

Routes balanced(const Array<int>& ends, const Array<double>& traffic, const Optics& optics,
                Control& control) {
    const Network network = make_network(ends, traffic);
    const py::gil_scoped_release released;
    return route_balanced(network, optics, control);
}

Routes by_length(const Array<int>& ends, const Array<double>& traffic,
                 const std::vector<std::int64_t>& lengths, Control& control) {
    const Network network = make_network(ends, traffic);
    check_lengths(lengths, network.links().size());
    const py::gil_scoped_release released;
    return route_along(network, control,
                       [&](int to) { return least_length(network, lengths, to); });
}

Routes optimised(const Array<int>& ends, const Array<double>& traffic, const Optics& optics,
                 Control& control) {
    const Network network = make_network(ends, traffic);
    const py::gil_scoped_release released;
    return route_optimised(network, optics, control);
}

Routes by_slots(const Array<int>& ends, const Array<double>& traffic, const Optics& optics,
                const std::vector<Rate>& rates, Control& control) {
    const Network network = make_network(ends, traffic);
    const py::gil_scoped_release released;
    return route_by_slots(network, optics, rates, control);
}

Paths make_paths(const Array<int>& links, const Array<int>& sizes) {
    return {.links = {links.data(), links.data() + links.size()},
            .sizes = {sizes.data(), sizes.data() + sizes.size()}};
}

Routes with_traffic(const Routes& routes, const Array<int>& ends, const Array<double>& traffic) {
    const Network network = make_network(ends, traffic);
    const py::gil_scoped_release released;
    check_routes(network, routes, nullptr);
    return tidy_routes(network, routes.trees());
}

Routes as_supplied(const Array<int>& ends, const Array<double>& traffic, const Paths& paths) {
    const Network network = make_network(ends, traffic);
    const py::gil_scoped_release released;
    Routes routes = route_as_supplied(network, paths);
    network.check_one_for_each_pair(paths);
    return routes;
}

Alternates shortest_alternates(const Array<int>& ends, const Array<double>& traffic,
                               const Routes& routes, const std::vector<std::int64_t>& lengths,
                               int count, double most_bytes, Control& control) {
    const Network network = make_network(ends, traffic);
    const py::gil_scoped_release released;
    return find_alternates(network, routes, lengths, count, most_bytes, control);
}

Alternates supplied_alternates(const Array<int>& ends, const Array<double>& traffic,
                               const Paths& paths) {
    return alternates_as_supplied(make_network(ends, traffic), paths);
}

// The links of each of a pair's alternates.
py::list alternate_links(const Alternates& alternates, int source, int destination) {
    const int nodes = alternates.nodes();
    require(source >= 0 && source < nodes && destination >= 0 && destination < nodes,
            "node out of range");
    const Link pair{.source = source, .target = destination};
    py::list routes;
    for (int choice = 0; choice < alternates.count(pair); ++choice) {
        const std::span<const int> links = alternates.route(pair, choice);
        routes.append(std::vector(links.begin(), links.end()));
    }
    return routes;
}

Array<std::int64_t> out_of_reach(const Routes& routes, const Optics& optics,
                                 const std::vector<int>& converters) {
    return to_array(without_gil([&] { return pairs_out_of_reach(routes, optics, converters); }));
}

Array<double> slots_by_link(const Routes& routes, const Optics& optics,
                            const std::vector<Rate>& rates) {
    return to_array(without_gil([&] { return slot_traffic(routes, optics, rates); }));
}

} // namespace

Network make_network(const Array<int>& ends, const Array<double>& traffic) {
    require(ends.ndim() == 2 && ends.shape(1) == 2, "links must be an L x 2 array");
    require(traffic.ndim() == 2 && traffic.shape(0) <= 1 << 15, "traffic must be an N x N array");
    std::vector<Link> links(ends.shape(0));
    for (py::ssize_t link = 0; link < ends.shape(0); ++link)
        links[link] = {.source = ends.at(link, 0), .target = ends.at(link, 1)};
    return {static_cast<int>(traffic.shape(0)), std::move(links), view(traffic)};
}

void bind_routes(py::module_& module) {
    py::class_<Optics>(module, "Optics")
        .def(py::init<int, std::vector<int>, std::vector<std::int64_t>, std::int64_t,
                      std::vector<int>, std::vector<int>>(),
             "wavelengths"_a, "spectrum_of"_a, "length"_a, "reach"_a, "link_wavelengths"_a,
             "link_fibres"_a);
    py::class_<Paths>(module, "Paths")
        .def(py::init(&make_paths), "links"_a, "sizes"_a)
        .def_property_readonly("links", [](const Paths& paths) { return to_array(paths.links); })
        .def_property_readonly("sizes", [](const Paths& paths) { return to_array(paths.sizes); });
    py::class_<Alternates, std::shared_ptr<Alternates>>(module, "Alternates")
        .def_static("shortest", shortest_alternates, "links"_a, "traffic"_a, "routes"_a,
                    "lengths"_a, "count"_a, "most_bytes"_a, "control"_a)
        .def_static("as_supplied", supplied_alternates, "links"_a, "traffic"_a, "paths"_a)
        .def("packed", &Alternates::paths)
        .def("links", alternate_links, "source"_a, "destination"_a);
    py::class_<Routes, std::shared_ptr<Routes>>(module, "Routes")
        .def_static("by_hops", by_hops, "links"_a, "traffic"_a, "control"_a)
        .def_static("balanced", balanced, "links"_a, "traffic"_a, "optics"_a, "control"_a)
        .def_static("optimised", optimised, "links"_a, "traffic"_a, "optics"_a, "control"_a)
        .def_static("by_slots", by_slots, "links"_a, "traffic"_a, "optics"_a, "rates"_a,
                    "control"_a)
        .def_static("by_length", by_length, "links"_a, "traffic"_a, "lengths"_a, "control"_a)
        .def_static("as_supplied", as_supplied, "links"_a, "traffic"_a, "paths"_a)
        .def("with_traffic", with_traffic, "links"_a, "traffic"_a)
        .def("packed", &Routes::paths)
        .def("out_of_reach", out_of_reach, "optics"_a, "converters"_a)
        .def("slot_traffic", slots_by_link, "optics"_a, "rates"_a)
        .def("through", &Routes::through, "links"_a)
        .def_property_readonly("total_traffic", &Routes::total_traffic)
        .def("link_traffic", [](const Routes& routes) { return to_array(routes.link_traffic()); })
        .def(
            "path", [](const Routes& routes, int from, int to) { return routes.path(from, to); },
            "source"_a, "destination"_a);
}

} // namespace waveplace
