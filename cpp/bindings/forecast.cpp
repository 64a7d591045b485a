#include "bindings/bindings.h"

namespace waveplace {

void bind_forecast(py::module_& /*module*/) {}

} // namespace waveplace
