#include "bindings/bindings.h"
#include "design/design_search.h"
#include "support/require.h"

#include <memory>
#include <tuple>

namespace waveplace {
namespace {

std::unique_ptr<design::Problem>
make_design_problem(const std::vector<std::pair<int, int>>& ends, const Optics& optics,
                    const std::vector<std::tuple<double, int, std::int64_t, double>>& modes,
                    const std::vector<std::tuple<int, int, double, std::int64_t>>& services,
                    const std::vector<double>& site_costs, Control& control) {
    const auto rows = [&]<class Row>(const auto& tuples, std::vector<Row> made) {
        for (const auto& fields : tuples)
            made.push_back(std::apply([](auto... field) { return Row{field...}; }, fields));
        return made;
    };
    return std::make_unique<design::Problem>(
        static_cast<int>(site_costs.size()), rows(ends, std::vector<Link>()), optics,
        rows(modes, std::vector<design::Mode>()), rows(services, std::vector<design::Service>()),
        site_costs, control);
}

// Each is (service, mode, first slot, links, fibres).
auto segments_of(const design::DesignSearch& search) {
    std::vector<std::tuple<int, int, int, std::vector<int>, std::vector<int>>> rows;
    for (int service = 0; service < std::ssize(search.best()); ++service)
        for (const design::Lightpath& lightpath : search.best()[service])
            for (const design::Segment& segment : lightpath.segments)
                rows.emplace_back(service, segment.mode, segment.first_slot, segment.links,
                                  segment.fibres);
    return rows;
}

auto unplaced_of(const design::DesignSearch& search) {
    static const std::array names{"spectrum", "route", "reach", "length", "spectrum"};
    std::vector<std::pair<int, const char*>> rows;
    for (int service = 0; service < std::ssize(search.best()); ++service)
        if (search.best()[service].empty())
            rows.emplace_back(service, names.at(static_cast<int>(search.obstacle(service))));
    return rows;
}

} // namespace

void bind_design(py::module_& module) {
    using design::DesignSearch;
    module.attr("UNLIMITED") = design::unlimited;
    py::class_<design::Problem>(module, "DesignProblem")
        .def(py::init([](const std::vector<std::pair<int, int>>& ends, const Optics& optics,
                         const std::vector<std::tuple<double, int, std::int64_t, double>>& modes,
                         const std::vector<std::tuple<int, int, double, std::int64_t>>& services,
                         const std::vector<double>& site_costs, Control& control) {
                 return without_gil([&] {
                     return make_design_problem(ends, optics, modes, services, site_costs, control);
                 });
             }),
             "links"_a, "optics"_a, "modes"_a, "services"_a, "site_costs"_a, "control"_a);
    py::class_<DesignSearch>(module, "DesignSearch")
        .def(py::init([](const design::Problem& problem, std::uint64_t seed, Control& control) {
                 return without_gil(
                     [&] { return std::make_unique<DesignSearch>(problem, seed, control); });
             }),
             "problem"_a, "seed"_a, "control"_a, py::keep_alive<1, 2>())
        .def("advance", &DesignSearch::advance, "control"_a, Unlocked())
        .def_property_readonly("cost", [](const DesignSearch& self) { return self.score().cost; })
        .def_property_readonly("lower_bound",
                               [](const DesignSearch& self) { return self.lower_bound(); })
        .def_property_readonly("is_proved",
                               [](const DesignSearch& self) { return self.is_proved(); })
        .def("segments", segments_of)
        .def("unplaced", unplaced_of);
}

} // namespace waveplace
