#include "forecast/forecast.h"

#include "bindings/bindings.h"
#include "model/model.h"

#include <algorithm>
#include <array>
#include <limits>
#include <tuple>

namespace waveplace {
namespace {

struct Forecast : forecast::Estimate {
    Array<double> pairs; // N x N, or empty unless it was asked for
};

Forecast run_forecast(const Routes& routes, const Alternates* alternates, const Optics& optics,
                      double erlangs, const std::vector<int>& positions, bool by_pair,
                      const forecast::FittedConstants& fitted, int most_rounds, Control& control) {
    const Converters converters = mark(routes.nodes(), positions);
    const int side = by_pair ? routes.nodes() : 0;
    Array<double> pairs({side, side});
    const forecast::Estimate found = without_gil([&, out = writable(pairs)] {
        std::fill(out.begin(), out.end(), std::numeric_limits<double>::quiet_NaN());
        return forecast::estimate({routes, alternates, optics, erlangs, converters, fitted},
                                  most_rounds, out, control);
    });
    control.rethrow();
    return {found, pairs};
}

} // namespace

void bind_forecast(py::module_& module) {
    using Fitted = forecast::FittedConstants;
    py::class_<Fitted>(module, "FittedConstants")
        .def(py::init([](const std::array<double, sizeof(Fitted) / sizeof(double)>& constants) {
            return std::apply([](auto... each) { return Fitted{each...}; }, constants);
        }));
    py::implicitly_convertible<py::sequence, Fitted>();
    py::class_<Forecast>(module, "Forecast")
        .def_readonly("blocking", &Forecast::blocking)
        .def_readonly("first_blocking", &Forecast::first_blocking)
        .def_readonly("unsettled", &Forecast::unsettled)
        .def_readonly("counted_twice", &Forecast::counted_twice)
        .def_readonly("is_congested", &Forecast::is_congested)
        .def_readonly("can_tip", &Forecast::can_tip)
        .def_readonly("pairs", &Forecast::pairs);
    module.def("forecast", run_forecast, "routes"_a, "alternates"_a, "optics"_a, "erlangs"_a,
               "converters"_a, "by_pair"_a, "constants"_a, "most_rounds"_a, "control"_a);
}

} // namespace waveplace
