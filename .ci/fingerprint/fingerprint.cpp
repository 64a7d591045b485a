// Runs each part of the core on a few made-up networks, and prints every bit of the results.
// One seed must give one result everywhere, so builds for other platforms must print the same.

#include "forecast/forecast.h"
#include "model/objective.h"
#include "paths/k_shortest.h"
#include "paths/shortest.h"
#include "routing/optimising.h"
#include "search/enumeration.h"
#include "search/genetic.h"
#include "simulation/simulator.h"

#include <algorithm>
#include <cstdio>
#include <numeric>

namespace {

using namespace waveplace;

struct Scenario {
    int nodes;
    int chord_step; // a ring, with a chord from every so many nodes
    int wavelengths;
    double peak_load;
    bool with_options; // duplex, reach, optimised routes, alternates and pools
};

void show(const char* name, const std::vector<double>& values) {
    std::printf("%s:", name);
    for (const double value : values)
        std::printf(" %a", value);
    std::printf("\n");
}

void show(const char* name, const Found& found) {
    std::vector<double> values(found.placement.begin(), found.placement.end());
    values.push_back(found.blocking);
    show(name, values);
}

std::vector<Link> ring_with_chords(const Scenario& scenario) {
    std::vector<Link> links;
    const auto join = [&](int from, int step) {
        const int to = (from + step) % scenario.nodes;
        links.insert(links.end(), {{from, to}, {to, from}});
    };
    for (int node = 0; node < scenario.nodes; ++node) {
        join(node, 1);
        if (node % scenario.chord_step == 0)
            join(node, 5);
    }
    return links;
}

Optics optics_for(const Scenario& scenario, int links) {
    Optics optics{};
    optics.wavelengths = scenario.wavelengths;
    optics.reach = scenario.with_options ? 60 : 0;
    optics.link_wavelengths.assign(links, scenario.wavelengths);
    optics.link_fibres.assign(links, 1);
    for (int link = 0; link < links; ++link) {
        optics.spectrum_of.push_back(scenario.with_options ? link - (link % 2) : link);
        optics.length.push_back(scenario.with_options ? 10 + (link / 2 % 7) : 0);
    }
    return optics;
}

void run_searches(const Model& model, Control& control) {
    std::vector<int> everywhere(model.routes().nodes());
    std::iota(everywhere.begin(), everywhere.end(), 0);
    const Objective objective(model, everywhere, {});
    show("enumeration", enumerate(objective, 3, {}, control));
    for (const Encoding encoding : {Encoding::number, Encoding::bits}) {
        const auto selection =
            encoding == Encoding::bits ? Selection::roulette : Selection::ranking;
        const GeneticSettings settings{20, 30,       0.6,       0.02,
                                       2,  encoding, selection, Crossover::uniform};
        const Evolution evolution = evolve(objective, 4, settings, 1, control);
        show("genetic best", evolution.best);
        show("genetic last", {evolution.history.back().begin(), evolution.history.back().end()});
    }
}

void run(const Scenario& scenario) {
    Control control(2);
    const int nodes = scenario.nodes;
    std::vector<double> traffic(static_cast<std::size_t>(nodes) * nodes);
    for (int pair = 0; pair < nodes * nodes; ++pair)
        traffic[pair] = pair / nodes == pair % nodes ? 0 : 1.0 / (1 + (pair % 11));
    const Network network(nodes, ring_with_chords(scenario), traffic);
    const Optics optics = optics_for(scenario, static_cast<int>(network.links().size()));
    const auto routes = std::make_shared<const Routes>(
        scenario.with_options
            ? route_optimised(network, optics, control)
            : route_along(network, control, [&](int to) { return fewest_hops(network, to); }));
    std::shared_ptr<const Alternates> alternates;
    if (scenario.with_options)
        alternates = std::make_shared<const Alternates>(
            find_alternates(network, *routes, optics.length, 2, 1e9, control));

    std::vector<double> carried(optics.spectrum_of.size());
    for (std::size_t link = 0; link < carried.size(); ++link)
        carried[optics.spectrum_of[link]] += routes->link_traffic()[link];
    const double busiest = *std::max_element(carried.begin(), carried.end());
    const double load_a_share = scenario.peak_load / busiest;
    const double erlangs_a_share = load_a_share * scenario.wavelengths;
    std::vector<double> loads;
    for (const int fibre : optics.spectrum_of)
        loads.push_back(carried[fibre] * load_a_share);
    show("loads", loads);

    const std::vector<int> sites{0, 5, 12};
    const Converters converters = mark(nodes, sites);
    const Model model(routes, loads, optics);
    show("model", {model.blocking(mark(nodes, {})), model.blocking(converters, 2)});
    run_searches(model, control);
    // The forecast uses the system's exp and log, whose last bits may differ.
    // Any likely constants will do.
    const forecast::FittedConstants fitted{0.5,  5,   19,  0.5, 1.4, 0.2, 2,
                                           0.05, 0.1, 0.5, 0.6, 0.4, 7,   1};
    const forecast::Calls calls{*routes,         alternates.get(), optics,
                                erlangs_a_share, converters,       fitted};
    std::printf("forecast: %.6g\n", forecast::estimate(calls, 500, {}, control).blocking);

    for (const Rules& rules : {Rules{}, Rules{Assignment::random, RouteChoice::in_order, {}},
                               Rules{Assignment::most_used, RouteChoice::least_loaded, {}},
                               Rules{Assignment::best_fit, RouteChoice::in_order, {}}}) {
        const double erlangs = erlangs_a_share * routes->total_traffic();
        const auto table = std::make_shared<RouteTable>(routes, alternates);
        const Case pools{sites, {2, 1, 3}, Conversion::sparing};
        const Case unlimited{sites, {}, Conversion::unlimited};
        Simulator simulator(SimulationConfig(table, optics, {}, erlangs, rules, {2000, 500}),
                            {{{}, {}, Conversion::unlimited}, unlimited, pools}, 1, false);
        simulator.run(60'000, 3, control);
        for (const auto& [replication, row] : simulator.rows())
            show("simulation", {row.blocked.begin(), row.blocked.end()});
    }
}

} // namespace

int main() {
    run({.nodes = 24, .chord_step = 3, .wavelengths = 8, .peak_load = 0.7, .with_options = false});
    run({.nodes = 24, .chord_step = 2, .wavelengths = 16, .peak_load = 0.8, .with_options = true});
    // Routes too long for tables, and more wavelengths than one word holds.
    run({.nodes = 70,
         .chord_step = 70,
         .wavelengths = 96,
         .peak_load = 0.9,
         .with_options = false});
    // Blocking far below the rounding error of 1.
    run({.nodes = 16,
         .chord_step = 2,
         .wavelengths = 80,
         .peak_load = 0.05,
         .with_options = false});
}
