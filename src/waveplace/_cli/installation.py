"""What the commands that simulate install: as typed, or as a saved plan or result has it."""

from __future__ import annotations

import functools
import re
from collections.abc import Hashable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import click

import waveplace as wp
from waveplace._base.errors import WaveplaceError, log
from waveplace._cli import options
from waveplace._cli.options import Command

HELP = (
    f"{options.NETWORK_HELP} It may also be a plan or a result that --output saved as .json, "
    "which brings its traffic, routes, fibres, sites and pools. Options then change those."
)
_FORMAT = re.compile(r'"format"\s*:\s*"waveplace-(plan|result)"')
_ENOUGH_TO_TELL = 4096  # bytes


class Installation(NamedTuple):
    """The equipment to simulate.

    Attributes:
        target: That of a saved plan.
        plan: That plan, unless an option changed more than the level of its traffic.
    """

    converters: tuple[Hashable, ...] = ()
    pools: int | Mapping[Hashable, int] | None = None
    conversion: str = "sparing"
    target: float | None = None
    plan: wp.Plan | None = None

    @property
    def use(self) -> dict[str, Any]:
        return {"pools": self.pools, "conversion": self.conversion}


def with_installation(command: Command, *, any_load: bool = False) -> Command:
    """Pass the command its `problem`, and the `installation` on it."""

    @functools.wraps(command)
    def equip(problem: wp.Problem, saved: Installation | None, growth: float, **given: Any) -> None:
        from waveplace._problem import compiled

        network, found = problem.network, saved or Installation()
        if texts := given.pop("converters"):
            found = found._replace(
                converters=tuple(options.named_nodes(network, texts)), pools=None
            )
        if (pools := options.named_pools(network, given.pop("pools"))) is not None:
            if not found.converters and not any_load:  # a curve chooses sites of its own
                raise WaveplaceError(
                    "--pools needs sites with converters. Name them with --converters."
                )
            found = found._replace(pools=pools)
        conversion = given.pop("conversion")
        if _was_typed("conversion"):
            found = found._replace(conversion=conversion)
        if plan := found.plan:
            if plan._is_infeasible and not texts:
                log.warning(
                    "This plan is impossible, and buys nothing. Its figures, like these, are for "
                    "converters at every candidate. To try others, give --converters."
                )
            # Problems share this only if they differ in nothing but their level of traffic.
            if found != saved or compiled(problem).optics is not compiled(plan.upgraded).optics:
                found = found._replace(plan=None)
        if growth and not given.get("has_level", True):
            raise WaveplaceError("--growth needs traffic to grow. Give its level, as --total-load.")
        command(problem=_grown(problem, growth), installation=found, **given)

    inner = options.with_problem(equip, any_load=any_load)

    @functools.wraps(inner)
    def read(**given: Any) -> None:
        problem, saved = _saved(given["source"])
        inner(saved_problem=problem, saved=saved, **given)

    growth = "Let all traffic grow by this share, as 20% or 0.2."
    for add in (
        options.option("--growth", options.SHARE, growth, default=0),
        options.conversion_option,
        options.pools_option,
        options.converters_option,
    ):
        read = add(read)  # type: ignore[assignment]
    return read


def _was_typed(name: str) -> bool:
    source = click.get_current_context().get_parameter_source(name)
    return source is not click.core.ParameterSource.DEFAULT


def _grown(problem: wp.Problem, growth: float) -> wp.Problem:
    if not -1 < growth < 1e9:
        raise WaveplaceError(f"--growth must be a share above -100%, such as 20%, not {growth:g}.")
    if growth >= 5:
        log.warning(f"--growth is {growth:,.0%}. For {growth:g}%, write it with the % sign.")
    return problem.replace(total_load=problem.total_load * (1 + growth)) if growth else problem


def saved_answer(source: str) -> wp.Plan | wp.Result | None:
    """Load the file if it is a saved plan or result."""
    kind = _kind_of(source)
    return None if kind is None else (wp.Plan if kind == "plan" else wp.Result).load(source)


def _saved(source: str) -> tuple[wp.Problem | None, Installation | None]:
    if (saved := saved_answer(source)) is None:
        return None, None
    if isinstance(saved, wp.Plan):
        equipment = saved.converters, saved.pools, saved.conversion
        return saved.upgraded, Installation(*equipment, saved.target, saved)
    units = (saved.simulation or {}).get("pools")  # from `solve --simulate --pools`
    pools = {x: units.get(str(x), 0) for x in saved.converters} if isinstance(units, dict) else {}
    return saved.problem, Installation(saved.converters, pools or None)


def _kind_of(source: str) -> str | None:
    """Look at the start of the file, or at all of it if a program may have sorted its keys."""
    with suppress(OSError, ValueError, RuntimeError):
        if (path := Path(source).expanduser()).is_file():
            with path.open("rb") as file:
                data = file.read(_ENOUGH_TO_TELL)
                data += file.read() if b'"converters"' in data or b'"added"' in data else b""
            found = _FORMAT.search(data.replace(b"\0", b"").decode("latin-1"))  # as in UTF-16
            return found[1] if found else None
    return None
