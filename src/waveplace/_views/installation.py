"""What is installed on a problem: as a saved plan or result has it, or as it is given."""

import re
from collections.abc import Hashable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from waveplace._answers.curve import OWN_LOAD
from waveplace._answers.plan import Plan
from waveplace._answers.solve import Result
from waveplace._problem import Problem, compiled

_FORMAT = re.compile(r'"format"\s*:\s*"waveplace-(plan|result)"')
_ENOUGH_TO_TELL = 4096  # bytes


class Installation(NamedTuple):
    """A problem, and the equipment to simulate on it.

    Attributes:
        target: That of a saved plan.
        plan: That plan, unless more was changed than the level of its traffic.
        has_level: Whether the problem's load was given, and is not just a stand-in for a curve.
    """

    problem: Problem
    converters: tuple[Hashable, ...] = ()
    pools: int | Mapping[Hashable, int] | None = None
    conversion: str = "sparing"
    target: float | None = None
    plan: Plan | None = None
    has_level: bool = True

    @classmethod
    def of(cls, saved: Plan | Result) -> "Installation":
        if isinstance(saved, Plan) and saved._is_infeasible:
            owned, rule = saved.owned or None, saved.conversion  # it buys nothing
            return cls(saved.upgraded, saved.installed, owned, rule, saved.target, saved)
        if isinstance(saved, Plan):
            pools = saved.pools or None  # with no sites it has none, and sets no limit on others
            return cls(
                saved.upgraded, saved.converters, pools, saved.conversion, saved.target, saved
            )
        units = (saved.simulation or {}).get("pools")  # from `solve --simulate --pools`
        pools = units and {site: units.get(str(site), 0) for site in saved.converters}
        return cls(saved.problem, saved.converters, pools or None)

    def changed(self, problem: Problem, **equipment: Any) -> "Installation":
        """Return it on another problem, or with other equipment. Other sites drop the pools."""
        if "converters" in equipment:
            equipment = {"pools": None} | equipment
        new = self._replace(problem=problem, **equipment)
        # Problems share their optics only if they differ in nothing but their level of traffic.
        is_alike = compiled(problem).optics is compiled(self.problem).optics
        return new if is_alike and new.equipment == self.equipment else new._replace(plan=None)

    @property
    def equipment(self) -> dict[str, Any]:
        """The keywords with which `simulate` and `cuts` take it."""
        return {"converters": self.converters, "pools": self.pools, "conversion": self.conversion}

    def for_a_curve(self) -> dict[str, Any]:
        """Return the keywords with which `curve` draws it between no converters and all."""
        sites, pools, plan = self.converters, self.pools, self.plan
        keywords: dict[str, Any] = {"conversion": self.conversion}
        if not self.has_level:
            keywords["marks"] = {}
        if not (sites or plan):
            return keywords | {"pools": [None, pools, None]}
        name = "Your sites" if pools is None else "Your sites, with pools"
        if plan:
            name = "This plan"
            keywords["marks"] = {OWN_LOAD: self.problem.total_load}
            if plan.capacity and plan.capacity.total_load and not plan._is_infeasible:
                keywords["marks"]["The plan's capacity"] = plan.capacity.total_load
        named = {"No converters": (), name: sites, "All nodes": self.problem.network.nodes}
        if plan and not pools:  # it stands in for an extreme that it equals
            named = {each: nodes for each, nodes in named.items() if each == name or nodes != sites}
        units = [pools if each == name else None for each in named]
        return keywords | {"placements": named, "pools": units}


def saved_answer(source: str) -> Plan | Result | None:
    """Load the file if it is a saved plan or result."""
    found = None
    with suppress(OSError, ValueError, RuntimeError):
        path = Path(source).expanduser()
        if path.is_file():
            with path.open("rb") as file:
                data = file.read(_ENOUGH_TO_TELL)
                if b'"converters"' in data or b'"added"' in data:  # its keys may have been sorted
                    data += file.read()
            found = _FORMAT.search(data.replace(b"\0", b"").decode("latin-1"))  # as in UTF-16
    if found is None:
        return None
    return Plan.load(source) if found[1] == "plan" else Result.load(source)
