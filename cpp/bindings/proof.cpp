#include "bindings/bindings.h"
#include "proof/relaxation.h"

namespace waveplace {

void bind_proof(py::module_& module) {
    py::class_<Relaxation>(module, "Relaxation")
        .def("cut",
             [](const Relaxation& relaxation, const Array<double>& shares, Control& control) {
                 const std::vector<double> x(view(shares).begin(), view(shares).end());
                 const auto cuts = without_gil([&] { return relaxation.cut(x, control); });
                 return std::pair(
                     to_array(cuts.constant),
                     to_array(cuts.slope).reshape({relaxation.groups(), relaxation.candidates()}));
             });
    module.def(
        "relax",
        [](const Model& model, const std::vector<int>& positions, const std::vector<int>& installed,
           double unit, int groups, double most_bytes, Control& control) {
            const Candidates candidates(model.routes().nodes(), positions, installed);
            return Relaxation::build(model, candidates, unit, groups, most_bytes, control);
        },
        Unlocked());
}

} // namespace waveplace
