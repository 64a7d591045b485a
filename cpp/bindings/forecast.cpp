#include "forecast/forecast.h"

#include "bindings/bindings.h"
#include "model/model.h"

#include <algorithm>
#include <limits>

namespace waveplace {
namespace {

// The overall blocking, whether it settled, and an N x N array that is empty unless `by_pair`.
py::tuple run_forecast(const Routes& routes, const Alternates* alternates, const Optics& optics,
                       double erlangs, const std::vector<int>& positions, bool by_pair,
                       int most_rounds, Control& control) {
    const Converters converters = mark(routes.nodes(), positions);
    const int side = by_pair ? routes.nodes() : 0;
    Array<double> pairs({side, side});
    const Forecast found = without_gil([&, out = writable(pairs)] {
        std::ranges::fill(out, std::numeric_limits<double>::quiet_NaN());
        return forecast({routes, alternates, optics, erlangs, converters}, most_rounds, out,
                        control);
    });
    control.rethrow();
    return py::make_tuple(found.blocking, found.settled, pairs);
}

} // namespace

void bind_forecast(py::module_& module) {
    module.def("forecast", run_forecast);
}

} // namespace waveplace
