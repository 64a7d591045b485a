#include "bindings/bindings.h"
#include "routing/alternates.h"
#include "routing/balancing.h"
#include "routing/optics.h"
#include "routing/reach.h"
#include "routing/routing.h"
#include "support/require.h"

#include <algorithm>

namespace waveplace {
namespace {

Demand make_demand(const Array<int>& ends, const Array<double>& traffic) {
    require(ends.ndim() == 2 && ends.shape(1) == 2, "links must be an L x 2 array");
    require(traffic.ndim() == 2 && traffic.shape(0) <= 1 << 15, "traffic must be an N x N array");
    std::vector<Link> links(ends.shape(0));
    for (py::ssize_t link = 0; link < ends.shape(0); ++link)
        links[link] = {.source = ends.at(link, 0), .target = ends.at(link, 1)};
    return {static_cast<int>(traffic.shape(0)), std::move(links), view(traffic)};
}

Routes by_hops(const Array<int>& ends, const Array<double>& traffic, Control& control) {
    const Demand demand = make_demand(ends, traffic);
    const py::gil_scoped_release released;
    return route_along(demand, control, [&](int to) { return fewest_hops(demand, to); });
}

Routes balanced(const Array<int>& ends, const Array<double>& traffic, const Optics& optics,
                Control& control) {
    const Demand demand = make_demand(ends, traffic);
    const py::gil_scoped_release released;
    return route_balanced(demand, optics, control);
}

Routes by_length(const Array<int>& ends, const Array<double>& traffic,
                 const std::vector<std::int64_t>& lengths, Control& control) {
    const Demand demand = make_demand(ends, traffic);
    const auto can_be_summed = [](std::int64_t length) {
        return length >= 0 && length < 1LL << 47;
    };
    require(lengths.size() == demand.links().size() && std::ranges::all_of(lengths, can_be_summed),
            "each link needs a length from 0 to 2^47");
    const py::gil_scoped_release released;
    return route_along(demand, control, [&](int to) { return least_length(demand, lengths, to); });
}

Routes as_supplied(const Array<int>& ends, const Array<double>& traffic,
                   const std::vector<int>& paths, const std::vector<int>& sizes) {
    const Demand demand = make_demand(ends, traffic);
    const py::gil_scoped_release released;
    return route_as_supplied(demand, paths, sizes);
}

Array<std::int64_t> out_of_reach(const Routes& routes, const Optics& optics,
                                 const std::vector<int>& converters) {
    return to_array(without_gil([&] { return pairs_out_of_reach(routes, optics, converters); }));
}

} // namespace

void bind_routes(py::module_& module) {
    py::class_<Optics>(module, "Optics")
        .def(py::init<int, std::vector<int>, std::vector<std::int64_t>, std::int64_t>());
    py::class_<Alternates, std::shared_ptr<Alternates>>(module, "Alternates");
    py::class_<Routes, std::shared_ptr<Routes>>(module, "Routes")
        .def_static("by_hops", by_hops)
        .def_static("balanced", balanced)
        .def_static("by_length", by_length)
        .def_static("as_supplied", as_supplied)
        .def("out_of_reach", out_of_reach)
        .def("link_traffic", [](const Routes& routes) { return to_array(routes.link_traffic()); })
        .def("path", [](const Routes& routes, int from, int to) { return routes.path(from, to); });
}

} // namespace waveplace
