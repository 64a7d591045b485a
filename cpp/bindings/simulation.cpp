#include "bindings/bindings.h"
#include "simulation/fibre_cut.h"
#include "simulation/simulator.h"
#include "simulation/stranded.h"
#include "support/require.h"

#include <algorithm>
#include <memory>
#include <numeric>
#include <optional>
#include <utility>

namespace waveplace {
namespace {

// By replication.
struct Rows {
    Array<std::int64_t> calls;
    Array<std::int64_t> blocked; // by case first
    Array<bool> started_full;
};

Rows rows(const Simulator& simulator) {
    const auto count = std::ssize(simulator.rows());
    Rows table{Array<std::int64_t>(count),
               Array<std::int64_t>({static_cast<py::ssize_t>(simulator.cases()), count}),
               Array<bool>(count)};
    py::ssize_t at = 0;
    for (const auto& [number, row] : simulator.rows()) {
        table.calls.mutable_data()[at] = row.calls;
        table.started_full.mutable_data()[at] = Simulator::starts_full(number);
        for (py::ssize_t index = 0; index < std::ssize(row.blocked); ++index)
            table.blocked.mutable_data()[(index * count) + at] = row.blocked[index];
        ++at;
    }
    return table;
}

// By replication.
struct Gbps {
    Array<double> offered;
    Array<double> lost;
};

Gbps gbps(const Simulator& simulator, std::size_t index, const std::vector<double>& rates) {
    require(index < simulator.cases() &&
                rates.size() == simulator.statistics(index).lost_by_rate.size(),
            "give a case, and the Gbps of each rate");
    const auto sum = [&](const Counts& calls) {
        return std::inner_product(calls.begin(), calls.end(), rates.begin(), 0.0);
    };
    std::vector<double> offered;
    std::vector<double> lost;
    for (const auto& [number, row] : simulator.rows()) {
        require(!row.lost_by_rate.empty(), "the calls must be elastic");
        offered.push_back(sum(row.offered_by_rate));
        lost.push_back(sum(row.lost_by_rate[index]));
    }
    return {to_array(offered), to_array(lost)};
}

// By replication, and the calls then by the hops of their first route.
struct Usage {
    Array<double> utilisation;
    Array<std::int64_t> offered;
    Array<std::int64_t> lost;
};

Usage usage(const Simulator& simulator, std::size_t index) {
    require(index < simulator.cases(), "no such case");
    const py::ssize_t count = std::ssize(simulator.rows());
    const py::ssize_t columns = simulator.most_hops() + 1;
    Usage table{Array<double>(count), Array<std::int64_t>({count, columns}),
                Array<std::int64_t>({count, columns})};
    std::fill_n(table.lost.mutable_data(), count * columns, 0);
    py::ssize_t at = 0;
    for (const auto& [number, row] : simulator.rows()) {
        const Counts& lost = row.lost_by_hops[index];
        table.utilisation.mutable_data()[at] = row.utilisation[index];
        std::copy_n(row.offered_by_hops.begin(), columns, table.offered.mutable_data(at));
        std::copy(lost.begin(), lost.end(), table.lost.mutable_data(at));
        ++at;
    }
    return table;
}

// By pair that was offered a call.
struct PairTable {
    Array<std::int64_t> cells;
    Array<std::int64_t> calls;
    Array<std::int64_t> blocked;
    Array<double> scatter;
};

PairTable pairs(const Simulator& simulator, std::size_t index) {
    const PairCounts::Table found = simulator.pairs(index);
    return {to_array(found.cells), to_array(found.calls), to_array(found.lost),
            to_array(found.scatter)};
}

// The routes of one pair after another, in the order of trial.
Paths list_all_routes(const RouteTable& table) {
    Paths all;
    std::vector<Path> own;
    for (int pair = 0; pair < table.pairs(); ++pair) {
        table.list_routes(pair, own);
        for (const Path route : own)
            all.add(route);
    }
    return all;
}

void bind_config(py::module_& module) {
    py::class_<RouteTable, std::shared_ptr<RouteTable>>(module, "RouteTable")
        .def(py::init<std::shared_ptr<Routes>, std::shared_ptr<Alternates>, double>(), "routes"_a,
             "alternates"_a, "most_bytes"_a, Unlocked())
        .def_property_readonly("routes", [](const RouteTable& self) { return held(self.routes()); })
        .def_property_readonly("alternates",
                               [](const RouteTable& self) { return held(self.alternates()); })
        .def("listed", list_all_routes)
        .def("bytes", &RouteTable::bytes)
        .def_property_readonly("most_hops",
                               [](const RouteTable& self) { return self.most_hops(); });
    py::class_<Format>(module, "Format")
        .def(py::init<std::int64_t, int, int>(), "reach"_a, "slots"_a, "modulation"_a);
    py::class_<Rate>(module, "Rate")
        .def(py::init<double, std::vector<Format>>(), "share"_a, "formats"_a);
    py::enum_<Conversion>(module, "Conversion")
        .value("unlimited", Conversion::unlimited)
        .value("sparing", Conversion::sparing)
        .value("narrowest", Conversion::narrowest);
    py::class_<Case>(module, "Case")
        .def(py::init<std::vector<int>, std::vector<int>, Conversion>(), "sites"_a, "units"_a,
             "conversion"_a);
    py::enum_<Assignment>(module, "Assignment")
        .value("first_fit", Assignment::first_fit)
        .value("random", Assignment::random)
        .value("last_fit", Assignment::last_fit)
        .value("most_used", Assignment::most_used)
        .value("best_fit", Assignment::best_fit);
    py::enum_<RouteChoice>(module, "RouteChoice")
        .value("in_order", RouteChoice::in_order)
        .value("least_loaded", RouteChoice::least_loaded);
    py::class_<Rules>(module, "Rules")
        .def(py::init<Assignment, RouteChoice, std::optional<int>>(),
             "assignment"_a = Assignment::first_fit, "route_choice"_a = RouteChoice::in_order,
             "conversion_range"_a = py::none());
    py::class_<SimulationConfig>(module, "SimulationConfig")
        .def(py::init([](std::shared_ptr<RouteTable> table, const Optics& optics,
                         const std::vector<Rate>& rates, double erlangs, const Rules& rules,
                         std::int64_t warm_up, std::int64_t flood) {
                 return SimulationConfig(std::move(table), optics, rates, erlangs, rules,
                                         {.calls = warm_up, .flood = flood});
             }),
             "table"_a, "optics"_a, "rates"_a, "erlangs"_a, "rules"_a, "warm_up"_a, "flood"_a);
}

void bind_simulator(py::module_& module) {
    py::class_<CallStatistics>(module, "CallStatistics")
        .def_readonly("choices", &CallStatistics::choices)
        .def_readonly("losses", &CallStatistics::losses)
        .def_readonly("full_links", &CallStatistics::full_links)
        .def_readonly("levels", &CallStatistics::levels)
        .def_readonly("offered_by_rate", &CallStatistics::offered_by_rate)
        .def_readonly("lost_by_rate", &CallStatistics::lost_by_rate)
        .def_readonly("modulations", &CallStatistics::modulations);
    py::class_<Rows>(module, "Rows")
        .def_readonly("calls", &Rows::calls)
        .def_readonly("blocked", &Rows::blocked)
        .def_readonly("started_full", &Rows::started_full);
    py::class_<Gbps>(module, "Gbps")
        .def_readonly("offered", &Gbps::offered)
        .def_readonly("lost", &Gbps::lost);
    py::class_<Usage>(module, "Usage")
        .def_readonly("utilisation", &Usage::utilisation)
        .def_readonly("offered", &Usage::offered)
        .def_readonly("lost", &Usage::lost);
    py::class_<PairTable>(module, "PairTable")
        .def_readonly("cells", &PairTable::cells)
        .def_readonly("calls", &PairTable::calls)
        .def_readonly("blocked", &PairTable::blocked)
        .def_readonly("scatter", &PairTable::scatter);
    // No member is bound by its pointer, since pybind11 would then let None stand for the object.
    py::class_<Simulator>(module, "Simulator")
        .def(py::init<const SimulationConfig&, const std::vector<Case>&, std::uint64_t, bool>(),
             "config"_a, "cases"_a, "seed"_a, "by_pair"_a, Unlocked())
        .def(
            "run",
            [](Simulator& self, std::int64_t calls, std::int64_t replications, Control& control) {
                self.run(calls, replications, control);
            },
            "calls"_a, "replications"_a, "control"_a, Unlocked())
        .def("rows", rows)
        .def("gbps", gbps, "case"_a, "rates"_a)
        .def("usage", usage, "case"_a)
        .def("pairs", pairs, "case"_a)
        .def(
            "statistics",
            [](const Simulator& self, std::size_t index) { return self.statistics(index); },
            "case"_a);
}

void bind_fibre_cut(py::module_& module) {
    py::class_<FibreCut>(module, "FibreCut")
        .def_readonly("routes", &FibreCut::routes)
        .def_property_readonly("link_traffic",
                               [](const FibreCut& self) { return to_array(self.link_traffic); })
        .def_property_readonly("slot_traffic",
                               [](const FibreCut& self) { return to_array(self.slot_traffic); })
        .def_property_readonly("cut_off",
                               [](const FibreCut& self) { return to_array(self.cut_off); });
    py::class_<FibreCutter>(module, "FibreCutter")
        .def(py::init([](const SimulationConfig& config, const Case& given,
                         const std::vector<std::int64_t>& lengths, Control& control) {
                 const py::gil_scoped_release released;
                 return std::make_unique<FibreCutter>(config, config.equipment(given), lengths,
                                                      control);
             }),
             "config"_a, "case"_a, "lengths"_a, "control"_a)
        .def(
            "cut",
            [](const FibreCutter& self, int source, int target, Control& control) {
                return self.cut({.source = source, .target = target}, control);
            },
            "source"_a, "target"_a, "control"_a, Unlocked());
}

void bind_log(py::module_& module) {
    py::class_<Hold>(module, "Hold")
        .def_readonly("link", &Hold::link)
        .def_readonly("fibre", &Hold::fibre)
        .def_readonly("slot", &Hold::slot)
        .def_readonly("width", &Hold::width)
        .def_readonly("takes_unit", &Hold::takes_unit);
    py::class_<LogEntry>(module, "LogEntry")
        .def_readonly("call", &LogEntry::call)
        .def_readonly("cell", &LogEntry::cell)
        .def_readonly("rate", &LogEntry::rate)
        .def_readonly("holds", &LogEntry::holds);
    module.def(
        "log_calls",
        [](const SimulationConfig& config, const Case& given, std::uint64_t seed, int calls) {
            return log_calls(config, config.equipment(given), seed, calls);
        },
        "config"_a, "case"_a, "seed"_a, "calls"_a, Unlocked());
}

} // namespace

void bind_simulation(py::module_& module) {
    bind_config(module);
    bind_simulator(module);
    bind_fibre_cut(module);
    bind_log(module);
    py::class_<Stranded>(module, "Stranded")
        .def_readonly("cells", &Stranded::cells)
        .def_readonly("share", &Stranded::share);
    module.def(
        "find_stranded",
        [](const SimulationConfig& config, const Case& given) {
            return find_stranded(config, config.equipment(given));
        },
        "config"_a, "case"_a, Unlocked());
}

} // namespace waveplace
