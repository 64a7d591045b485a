"""Searches that are fast, and prove nothing."""

from waveplace import _core
from waveplace._limits import require_memory
from waveplace._result import Generation
from waveplace._search.rules import by_traffic
from waveplace._search.state import Search
from waveplace._settings import GAParams


def greedy(search: Search) -> None:
    space = search.space
    with search.stage("greedy") as control:
        found = _core.greedy(space.objective, search.k, space.greedy_order[: search.k], control)
        search.take(found)
    if not search.cut_short and search.k > len(space.greedy_order):
        space.greedy_order = found.placement


def local(search: Search, effort: float = 1) -> None:
    space = search.space
    by_traffic(search)
    greedy(search)
    if search.hint:
        with search.stage("greedy") as control:
            search.take(_core.greedy(space.objective, search.k, search.hint, control))
    perturb(search, effort)


def perturb(search: Search, effort: float = 1) -> None:
    """Improve the best placement so far by iterated local search."""
    objective, seed = search.space.objective, search.space.settings.seed
    if search.placement and not search.out_of_time():
        with search.stage("local search") as control:
            search.take(_core.improve(objective, search.placement, effort, seed, control))


def genetic(search: Search) -> None:
    space = search.space
    params = space.settings.ga or GAParams()
    require_memory(
        2 * params.population * (space.size + 64) + 300 * params.generations,
        "The genetic algorithm",
        "Use a smaller population, or fewer generations.",
    )
    settings = _core.GeneticSettings(
        params.population,
        params.generations,
        params.crossover_rate,
        params.mutation_rate,
        params.tournament_size,
        _core.Encoding.__members__[params._encoding_for(search.k)],
        _core.Selection.__members__[params.selection],
        _core.Crossover.__members__[params.crossover.replace("-", "_")],
    )
    with search.stage("genetic algorithm") as control:
        evolution = _core.evolve(space.objective, search.k, settings, space.settings.seed, control)
        search.take(evolution.best)
        search.history = tuple(map(Generation._make, evolution.history))
