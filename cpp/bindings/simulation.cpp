#include "bindings/bindings.h"
#include "simulation/long_stretches.h"
#include "simulation/simulator.h"
#include "support/require.h"

#include <algorithm>
#include <array>
#include <optional>

namespace waveplace {
namespace {

Simulator make_simulator(std::shared_ptr<Routes> routes, const Optics& optics,
                         std::shared_ptr<Alternates> alternates, double erlangs, bool at_random,
                         std::int64_t warm_up, std::uint64_t seed, int detail) {
    require(detail >= 0 && detail <= static_cast<int>(Detail::site_prices), "no such detail");
    const py::gil_scoped_release released;
    const Assignment assignment = at_random ? Assignment::random : Assignment::first_fit;
    return {std::move(routes),
            optics,
            std::move(alternates),
            {erlangs, assignment, warm_up, seed, static_cast<Detail>(detail)}};
}

void add_placement(Simulator& simulator, const std::vector<int>& sites,
                   const std::optional<std::vector<int>>& units) {
    simulator.add(sites, units ? &*units : nullptr);
}

// Not bound as a member pointer, since pybind11 would then let None stand for the simulator.
void run_replications(Simulator& simulator, std::int64_t first, std::int64_t calls,
                      std::int64_t replications, Control& control) {
    simulator.run(first, calls, replications, control);
}

py::tuple account(const Simulator& simulator, std::size_t placement) {
    require(placement < simulator.placements(), "placement out of range");
    const Account& sums = simulator.account(placement);
    return py::make_tuple(sums.choices, sums.losses, sums.full_links, sums.levels, sums.saved_by,
                          sums.needed, sums.stand_in);
}

Array<std::int64_t> rows(const Simulator& simulator) {
    Array<std::int64_t> table({simulator.rows().size(), simulator.placements() + 1});
    std::int64_t* out = table.mutable_data();
    for (const auto& [replication, row] : simulator.rows())
        out = std::copy(row.begin(), row.end(), out);
    return table;
}

Array<std::int64_t> pairs(const Simulator& simulator, std::size_t placement) {
    require(placement < simulator.placements(), "placement out of range");
    constexpr std::size_t columns = 6;
    const auto& entries = simulator.pairs(placement).entries();
    Array<std::int64_t> table({entries.size(), columns});
    std::int64_t* out = table.mutable_data();
    for (const auto& sums : entries) {
        const std::array<std::int64_t, columns> row{
            simulator.cell(sums.route), sums.calls,           sums.blocked,
            sums.calls_squared,         sums.blocked_squared, sums.calls_by_blocked};
        out = std::copy(row.begin(), row.end(), out);
    }
    return table;
}

} // namespace

void bind_simulation(py::module_& module) {
    py::class_<Simulator>(module, "Simulator")
        .def(py::init(&make_simulator))
        .def("add", add_placement)
        .def("run", run_replications, Unlocked())
        .def("rows", rows)
        .def("pairs", pairs)
        .def("account", account);
    module.def("long_stretches", long_stretches, Unlocked());
}

} // namespace waveplace
