#include "bindings/bindings.h"
#include "proof/cut_program.h"
#include "proof/most_gains.h"
#include "proof/neighbours.h"
#include "proof/relaxation.h"
#include "proof/ring.h"

namespace waveplace {
namespace {

// What is left to decide in one tree of the proof.
struct Subproblem {
    Subproblem(Model whole, const std::vector<int>& free, const std::vector<int>& installed)
        : model(std::move(whole)), candidates(model.routes().nodes(), free, installed) {}

    Model model;
    Candidates candidates;
};

std::vector<double> copy_of(const Array<double>& values) {
    return {view(values).begin(), view(values).end()};
}

void bind_cuts(py::module_& module) {
    py::class_<Cuts>(module, "Cuts")
        .def_property_readonly("constants",
                               [](const Cuts& self) { return to_array(self.constant); })
        .def_property_readonly("slopes", [](const Cuts& self) {
            const auto groups = std::ssize(self.constant);
            return to_array(self.slope).reshape({groups, std::ssize(self.slope) / groups});
        });
    py::class_<Relaxation>(module, "Relaxation")
        .def(
            "cut",
            [](const Relaxation& self, const Array<double>& x, Control& control) {
                return without_gil([&, at = copy_of(x)] { return self.cut(at, control); });
            },
            "x"_a, "control"_a);
    py::class_<Priced>(module, "Priced")
        .def_property_readonly("x", [](const Priced& self) { return to_array(self.x); })
        .def_readonly("constant", &Priced::constant)
        .def_property_readonly("prices", [](const Priced& self) { return to_array(self.prices); });
    py::class_<CutProgram>(module, "CutProgram")
        .def(py::init<int, int, std::vector<int>, std::vector<double>>(), "k"_a, "groups"_a,
             "sloped"_a, "credits"_a)
        .def("add", &CutProgram::add, "cuts"_a)
        .def("require_one_in_each", &CutProgram::require_one_in_each, "regions"_a)
        .def(
            "value",
            [](const CutProgram& self, const Cuts& cuts, const Array<double>& x) {
                return self.value(cuts, view(x));
            },
            "cuts"_a, "x"_a)
        .def(
            "solve",
            [](CutProgram& self, const Array<double>& low, const Array<double>& high, double enough,
               Control& control) {
                return without_gil([&, lows = copy_of(low), highs = copy_of(high)] {
                    return self.solve(lows, highs, enough, control);
                });
            },
            "low"_a, "high"_a, "enough"_a, "control"_a);
}

} // namespace

void bind_proof(py::module_& module) {
    bind_cuts(module);
    py::class_<Subproblem>(module, "Subproblem")
        .def(py::init<Model, const std::vector<int>&, const std::vector<int>&>(), "model"_a,
             "free"_a, "installed"_a)
        .def(
            "routes_by_stops",
            [](const Subproblem& self) {
                return count_routes_by_stops(self.model.routes(), self.candidates);
            },
            Unlocked())
        .def(
            "nearest",
            [](const Subproblem& self, int candidate) {
                return nearest_candidates(self.model.routes(), self.candidates, candidate);
            },
            "candidate"_a)
        .def(
            "most_gains",
            [](const Subproblem& self, Control& control) {
                return most_gains(self.model, self.candidates, control);
            },
            "control"_a, Unlocked())
        .def(
            "relax_by_route",
            [](const Subproblem& self, double unit, int groups, double bytes, Control& control) {
                return relax_by_route(self.model, self.candidates, unit, groups, bytes, control);
            },
            "unit"_a, "groups"_a, "most_bytes"_a, "control"_a, Unlocked())
        .def(
            "relax_by_run",
            [](const Subproblem& self, double unit, int groups, double bytes,
               const std::vector<double>& near, Control& control) {
                return relax_by_run(self.model, self.candidates, unit, groups, bytes, near,
                                    control);
            },
            "unit"_a, "groups"_a, "most_bytes"_a, "near"_a, "control"_a, Unlocked())
        .def(
            "solve_ring",
            [](const Subproblem& self, int k, double goal, double work, Control& control) {
                return solve_ring(self.model, self.candidates, k, goal, work, control);
            },
            "k"_a, "goal"_a, "most_work"_a, "control"_a, Unlocked());
}

} // namespace waveplace
