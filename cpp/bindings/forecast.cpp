#include "forecast/forecast.h"

#include "bindings/bindings.h"
#include "model/model.h"

#include <algorithm>
#include <array>
#include <limits>
#include <tuple>

namespace waveplace {
namespace {

// The overall blocking, how far it is from settled, and an N x N array that is empty unless
// `by_pair`.
py::tuple run_forecast(const Routes& routes, const Alternates* alternates, const Optics& optics,
                       double erlangs, const std::vector<int>& positions, bool by_pair,
                       const std::array<double, 7>& constants, int most_rounds, Control& control) {
    const Converters converters = mark(routes.nodes(), positions);
    const auto fitted =
        std::apply([](auto... each) { return forecast::Fitted{each...}; }, constants);
    const int side = by_pair ? routes.nodes() : 0;
    Array<double> pairs({side, side});
    const forecast::Estimate found = without_gil([&, out = writable(pairs)] {
        std::fill(out.begin(), out.end(), std::numeric_limits<double>::quiet_NaN());
        return forecast::estimate({routes, alternates, optics, erlangs, converters}, fitted,
                                  most_rounds, out, control);
    });
    control.rethrow();
    return py::make_tuple(found.blocking, found.unsettled, pairs);
}

} // namespace

void bind_forecast(py::module_& module) {
    module.def("forecast", run_forecast);
}

} // namespace waveplace
