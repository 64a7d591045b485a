"""Which finished cases a study keeps when its time limit changes."""

import math

from waveplace._base.choices import AUTO_TIME_LIMIT
from waveplace._study.rows import Outcome, Settings


def still_holds(outcome: Outcome, settings: Settings, earlier_limit: float | None) -> bool:
    """Whether an outcome under another limit ended in time, and would gain nothing from more."""
    method, limit = settings["method"], settings["time_limit"]
    usual = AUTO_TIME_LIMIT if method in ("auto", "plan") else math.inf
    search_then, search_now = (usual if x is None else x for x in (earlier_limit, limit))
    then, now = (AUTO_TIME_LIMIT if x is None else x for x in (earlier_limit, limit))
    if (search_then, then) == (search_now, now):  # the default, spelled out
        return True
    is_own = "code" in settings  # no limit stops a user's function
    if outcome["cut_short"] or (outcome["runtime"] > search_now and not is_own):
        return False
    # The forecast stands in for a target that is too rare to count in the time given.
    has_no_interval = outcome.get("capacity") and outcome.get("capacity_low") is None
    if now > then and (has_no_interval or outcome.get("by_forecast")):
        return False
    if method == "plan" and "target" in settings:
        from waveplace._planning.check import LONGER_ROUNDS  # which imports SciPy

        return not any(then <= least < now for least in LONGER_ROUNDS.values())
    return True
