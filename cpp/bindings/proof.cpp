#include "bindings/bindings.h"
#include "proof/most_gains.h"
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

// For each group of routes, a plane below its blocking.
struct CutArrays {
    Array<double> constants;
    Array<double> slopes; // by group and candidate
};

CutArrays cut_at(const Relaxation& relaxation, const Array<double>& shares, Control& control) {
    const std::vector<double> x(view(shares).begin(), view(shares).end());
    const Cuts cuts = without_gil([&] { return relaxation.cut(x, control); });
    return {.constants = to_array(cuts.constant),
            .slopes = to_array(cuts.slope).reshape({relaxation.groups(), relaxation.candidates()})};
}

} // namespace

void bind_proof(py::module_& module) {
    py::class_<CutArrays>(module, "Cuts")
        .def_readonly("constants", &CutArrays::constants)
        .def_readonly("slopes", &CutArrays::slopes);
    py::class_<Relaxation>(module, "Relaxation").def("cut", cut_at, "x"_a, "control"_a);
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
