"""`waveplace solve`: the best placement of K converters."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import click

import waveplace as wp
from waveplace._base.choices import RESULT_FORMATS
from waveplace._base.errors import WaveplaceError, list_some, log
from waveplace._cli import files, options, report
from waveplace._cli.simulate import SideBySide
from waveplace._cli.terminal import INTERRUPTED, print_facts, print_json, say


@click.command(epilog=options.NETWORK_HELP)
@click.option("-k", type=int, required=True, help="Add this many converters.")
@click.option("--simulate", is_flag=True, help="Then check the placement by simulating calls.")
@options.pools_option
@options.json_option
@options.pairs_option
@files.output_option(RESULT_FORMATS)
@files.plot_option("a map")
@files.plot_option("Γ in each generation of --method ga", "--plot-history")
@files.plot_option("Γ for every placement", "--plot-landscape")
@options.with_problem
@options.with_search
def solve(
    problem: wp.Problem,
    k: int,
    search: dict[str, Any],
    simulate: bool,
    pools: str | None,
    as_json: bool,
    pairs: int,
    paths: files.Paths,
) -> None:
    """Find the best nodes for K converters.

    The best nodes are those with the lowest Γ, which is the blocking in the paper's model. Beside
    it stands a forecast of the blocking that real calls meet. Ctrl-C prints the best so far.
    """
    from waveplace._answers.remarks import remarks

    units = options.named_pools(problem.network, pools)
    if units is not None and not (simulate and isinstance(units, int) and units >= 0):
        raise WaveplaceError(
            "With solve, --pools takes one number, 0 or more, and needs --simulate, because Γ "
            "takes converters to be unlimited. To size each pool, use `waveplace plan`."
        )
    if "plot_history" in paths.values() and search["method"] != "ga":
        raise WaveplaceError("--plot-history draws the genetic algorithm. Add --method ga.")
    # The landscape goes first, since it is refused if there are too many placements.
    shared = {name: search[name] for name in ("threads", "candidates", "installed", "progress")}
    landscape = wp.landscape(problem, k, **shared) if "plot_landscape" in paths.values() else ()
    interrupted = False
    try:
        result = wp.solve(problem, k, **search)
    except wp.Interrupted as interrupt:
        say("Interrupted: this is the best placement so far.")
        result, interrupted = interrupt.result, True
    with files.writing(
        paths,
        output=lambda path: result.save(path),  # the result may yet gain its simulation
        plot=files.picture(lambda: wp.plot.network(result)),
        plot_history=files.picture(lambda: wp.plot.history(result)),
        plot_landscape=files.picture(lambda: wp.plot.landscape(landscape)),
    ):
        details, check = report.Details(problem, result.converters, pairs), None
        if idle := list(filter(details.gains_nothing, result.added)):
            log.warning(
                f"A converter at {list_some(idle)} gains nothing: Γ is the same without "
                f"{'any one of them' if idle[1:] else 'it'}. Try a smaller -k."
            )
        try:
            if not interrupted:
                details.forecast_ends()
            if simulate and not interrupted:
                check = SideBySide(problem, result.converters, units, seed=search["seed"])
                result = replace(result, simulation=check.document())
        except KeyboardInterrupt:
            say("Interrupted: the search had ended, but its placement was not checked.")
            interrupted = True
        notes = [] if interrupted else remarks([result])
        if as_json:
            more = {"history": [each._asdict() for each in result.history], "remarks": notes}
            simulation = {"simulation": result.simulation} if simulate else {}
            print_json(report.summary(result) | details.document() | more | simulation)
        else:
            _print(result, details)
            if check:
                check.print_tables()
            report.print_remarks(notes)
    if interrupted:
        raise click.exceptions.Exit(INTERRUPTED)


def _print(result: wp.Result, details: report.Details) -> None:
    search = (
        f"{result.settings.method}, {result.evaluations:,} placements in {result.runtime:.3g} s"
    )
    print_facts(
        {
            **report.heading(result.problem, result.converters),
            **details.facts(result.forecast, result._forecast.doubt),
            "Lower bound": f"Γ ≥ {result.lower_bound:.6g} ({report.verdict(result)})",
            "Search": search + (", cut short" if result.cut_short else ""),
        }
    )
    details.print_tables(result.settings.installed)
