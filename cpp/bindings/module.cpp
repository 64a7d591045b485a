#include "bindings/bindings.h"
#include "paths/shortest.h"
#include "support/lanes.h"
#include "support/workers.h"

#include <memory>
#include <utility>

namespace waveplace {
namespace {

void translate(std::exception_ptr thrown) {
    try {
        std::rethrow_exception(std::move(thrown));
    } catch (const NoRoute& error) {
        py::set_error(PyExc_LookupError, py::make_tuple(error.source, error.destination));
    } catch (const Stopped&) {
        py::set_error(PyExc_TimeoutError, "the time ran out");
    } catch (const std::invalid_argument& error) {
        py::set_error(py::module_::import("waveplace").attr("WaveplaceError"), error.what());
    }
}

std::unique_ptr<Control> make_control(int threads, double seconds, const py::object& listener) {
    // NOLINTNEXTLINE(bugprone-exception-escape): only a debug check throws, and we hold the GIL
    return std::make_unique<Control>(threads, seconds, [listener](double fraction, double best) {
        const py::gil_scoped_acquire acquired;
        if (PyErr_CheckSignals() != 0)
            throw py::error_already_set();
        if (!listener.is_none())
            listener(fraction, best);
    });
}

} // namespace
} // namespace waveplace

PYBIND11_MODULE(_core, module) {
    using namespace waveplace;
    py::register_local_exception_translator(translate);
    module.def("simd", simd_name);
    module.def("worker_seconds", Workers::seconds_spent);
    py::class_<Control>(module, "Control")
        .def(py::init(&make_control), "threads"_a, "seconds"_a = infinity,
             "listener"_a = py::none())
        .def_property_readonly("cut_short", [](const Control& self) { return self.cut_short(); })
        .def("rethrow", [](Control& control) { control.rethrow(); });
    bind_signal(module);
    bind_routes(module);
    bind_model(module);
    bind_searches(module);
    bind_proof(module);
    bind_forecast(module);
    bind_simulation(module);
    bind_transport(module);
    bind_cover(module);
    bind_planning(module);
    bind_design(module);
}
