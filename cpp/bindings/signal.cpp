#include "signal/signal.h"
#include "bindings/bindings.h"

namespace waveplace {

std::vector<Link> links_between(const Ends& ends) {
    std::vector<Link> links;
    links.reserve(ends.size());
    for (const auto& [source, target] : ends)
        links.push_back({source, target});
    return links;
}

void bind_signal(py::module_& module) {
    py::class_<Signal, std::shared_ptr<Signal>>(module, "Signal")
        .def(py::init([](const Ends& links, const std::vector<Signal::Figures>& lines,
                         const std::vector<std::array<Signal::Figures, 3>>& roadms, double baud,
                         double tx_osnr, double least_gsnr,
                         const std::array<Signal::Penalty, 3>& penalties) {
                 return Signal(links_between(links), lines, roadms, baud, tx_osnr, least_gsnr,
                               penalties);
             }),
             "links"_a, "lines"_a, "roadms"_a, "baud"_a, "tx_osnr"_a, "least_gsnr"_a, "penalties"_a)
        .def(
            "margins",
            [](const Signal& self, const Array<int>& links, const Array<int>& ends) {
                return to_array(self.margins(view(links), view(ends)));
            },
            "links"_a, "ends"_a);
}

} // namespace waveplace
