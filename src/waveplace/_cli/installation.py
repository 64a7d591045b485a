"""What the commands that simulate install: as typed, or as a saved plan or result has it."""

import waveplace as wp
from waveplace._base.errors import WaveplaceError
from waveplace._cli.command import Given
from waveplace._cli.reading import TRAFFIC, named_nodes, named_pools, read_options, read_problem
from waveplace._problem.amending import amended
from waveplace._views.installation import Installation, saved_answer


def read_installation(source: str, given: Given, for_a_curve: bool = False) -> Installation:
    """Read the flags of `INSTALLATION`. A curve can choose its own loads and sites."""
    equipment, found = dict(given["equipment"]), saved_answer(source)
    growth = equipment.pop("growth", 0)
    if found:
        if given["network"]:
            raise WaveplaceError(
                f"{source} is read as it was saved. Leave out the options that say how to read a "
                "network file."
            )
        before = Installation.of(found)
        options = read_options(given, before.problem.network, before.problem.elastic)
        problem = amended(before.problem, options)
    else:
        network = wp.load(source, **given["network"])
        has_level = network.demands or given["problem"].keys() & TRAFFIC
        if for_a_curve and not has_level:
            if growth:
                raise WaveplaceError(
                    "--growth needs traffic to grow. Give its level, as --total-load."
                )
            given["problem"]["total_load"] = 1
        problem = read_problem(source, given, network)
        before = Installation(problem, has_level=bool(has_level))
    if "converters" in equipment:
        equipment["converters"] = tuple(named_nodes(problem.network, equipment["converters"]))
    if "pools" in equipment:
        equipment["pools"] = named_pools(problem.network, equipment["pools"])
        if not (for_a_curve or equipment.get("converters", before.converters)):
            raise WaveplaceError(
                "--pools needs sites with converters. Name them with --converters."
            )
    after = before.changed(_grown(problem, growth), **equipment)
    if equipment.get("conversion") == "narrowest" and after.pools is None:
        raise WaveplaceError(
            "--conversion is the rule by which calls use pools, and there are none. Add --pools, "
            "or leave it out."
        )
    return after


def _grown(problem: wp.Problem, growth: float) -> wp.Problem:
    if not -1 < growth < 1e9:
        raise WaveplaceError(f"--growth must be a share above -100%, such as 20%, not {growth:g}.")
    return problem.replace(total_load=problem.total_load * (1 + growth)) if growth else problem
