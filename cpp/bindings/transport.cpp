#include "bindings/bindings.h"
#include "routing/slot_alternates.h"

#include <memory>

namespace waveplace {
namespace {

using Nodes = const std::vector<int>&;

Alternates alternates_for(const Transport& transport, Nodes sites, const Routes& first,
                          const Routes& spare_routes, const Alternates& spare_alternates,
                          Control& control) {
    return alternates_by_slots(transport, transport.mask(sites), first, spare_routes,
                               spare_alternates, control);
}

} // namespace

void bind_transport(py::module_& module) {
    py::class_<Transport, std::shared_ptr<Transport>>(module, "Transport")
        .def(py::init([](const Array<int>& ends, const Array<double>& traffic, const Optics& optics,
                         const std::vector<Rate>& rates) {
                 return std::make_shared<Transport>(make_network(ends, traffic), optics, rates);
             }),
             "links"_a, "traffic"_a, "optics"_a, "rates"_a)
        .def("alternates", alternates_for, "sites"_a, "first"_a, "spare_routes"_a,
             "spare_alternates"_a, "control"_a, Unlocked());
}

} // namespace waveplace
