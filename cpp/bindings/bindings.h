#pragma once

#include "support/control.h"

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <memory>
#include <span>
#include <vector>

namespace waveplace {

namespace py = pybind11;
using py::literals::operator""_a; // NOLINT(misc-unused-using-decls): for the files that bind

// Arrays of any other type, stride or alignment are copied into this form on the way in.
template <class T>
using Array = py::array_t<T, py::array::c_style | py::array::forcecast |
                                 static_cast<int>(py::detail::npy_api::NPY_ARRAY_ALIGNED_)>;

template <class T>
std::span<const T> view(const Array<T>& array) {
    return {array.data(), static_cast<std::size_t>(array.size())};
}

template <class T>
std::span<T> writable(Array<T>& array) {
    return {array.mutable_data(), static_cast<std::size_t>(array.size())};
}

template <class T>
Array<T> to_array(const std::vector<T>& values) {
    return Array<T>(std::ssize(values), values.data());
}

// pybind11 holds no pointer to const.
template <class T>
std::shared_ptr<T> held(const std::shared_ptr<const T>& object) {
    return std::const_pointer_cast<T>(object);
}

// Runs `work` while other Python threads go on.
template <class Work>
auto without_gil(const Work& work) {
    const py::gil_scoped_release released;
    return work();
}

using Unlocked = py::call_guard<py::gil_scoped_release>;

class Network;
struct Link;
using Ends = std::vector<std::pair<int, int>>;
std::vector<Link> links_between(const Ends& ends);
Network make_network(const Array<int>& ends, const Array<double>& traffic);

void bind_routes(py::module_& module);
void bind_transport(py::module_& module);
void bind_cover(py::module_& module);
void bind_model(py::module_& module);
void bind_searches(py::module_& module);
void bind_proof(py::module_& module);
void bind_forecast(py::module_& module);
void bind_simulation(py::module_& module);
void bind_planning(py::module_& module);
void bind_signal(py::module_& module);
void bind_design(py::module_& module);

} // namespace waveplace
