"""Pictures. Each function draws on the Matplotlib Axes `ax`, or on a new one, and returns it.

In a notebook, a new figure shows itself. Elsewhere it needs no display and no closing:
`wp.plot.network(result).figure.savefig("map.png")`. For a window, pass `ax=plt.gca()`.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from waveplace._answers.cover import Cover
from waveplace._answers.curve import Curve
from waveplace._answers.cuts import Cuts
from waveplace._answers.design import Design
from waveplace._answers.plan import Plan
from waveplace._answers.solve import Result
from waveplace._answers.sweep import Sweep
from waveplace._base.checks import one_of, positive_share
from waveplace._base.errors import WaveplaceError, import_extra
from waveplace._network import Network
from waveplace._problem import Problem
from waveplace._simulation.short_run import short_run
from waveplace._study.rows import COLUMNS, OF_THE_SEARCH, SETTINGS, heading

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["curve", "cuts", "history", "landscape", "network", "spectrum", "study", "sweep"]


def network(
    subject: Network | Problem | Result | Plan | Design | Cover | Cuts,
    converters: Iterable[Hashable] | None = None,
    *,
    labels: bool | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw a map, with converters marked and, if there is traffic, links shaded by load.

    A plan's map gives the size of each pool. If no placement can meet its target, the map marks
    the links that lose the most calls instead. A map of `Cuts` colours each link by the blocking
    that follows its cut. A design's map sizes each site by its regenerators, and shades each link
    by how full it is.

    Args:
        subject: What to draw. Without coordinates, the nodes are laid out by their links.
        converters: The nodes to mark. By default those of a result, and otherwise none.
        labels: True names every node whose name fits, and False none. By default, networks of
            up to 100 nodes are named in full, and larger ones at their converters.
        ax: The Matplotlib Axes to draw on. By default, those of a new figure.

    Returns:
        The Axes that were drawn on.

    Raises:
        WaveplaceError: Matplotlib is not installed, or a converter is not a node.
    """
    _require(subject, ax, Network, Problem, Result, Plan, Design, Cover, Cuts)
    from waveplace._pictures import subjects
    from waveplace._pictures.maps import draw_map

    if converters is not None and isinstance(subject, Result | Plan | Cuts):
        subject = subject.problem  # all else in it is about other converters
    elif converters is not None and isinstance(subject, Design | Cover):
        subject = subject.network
    nodes = () if converters is None else converters
    match subject:
        case Network():
            view = subjects.network_map(subject, subject._in_node_order(nodes, "converters"))
        case Problem():
            sites = subject.network._in_node_order(nodes, "converters")
            simulated = None if subject.elastic else short_run(subject, sites, 0).blocking
            view = subjects.placement_map(subject, sites, (), simulated)
        case Result():
            simulated = subject.simulated if subject._is_counted else None
            view = subjects.placement_map(
                subject.problem, subject.converters, subject.settings.installed, simulated
            )
        case Plan():
            view = subjects.plan_map(subject)
        case Design():
            view = subjects.design_map(subject)
        case Cover():
            view = subjects.cover_map(subject)
        case Cuts():
            view = subjects.cuts_map(subject)
    return _whole(draw_map(view, labels, ax))


def spectrum(design: Design, *, ax: Axes | None = None) -> Axes:
    """Draw the slots that are taken on each fibre, by mode, with the fullest link first.

    Args:
        design: From `waveplace.design`.
        ax: The Matplotlib Axes to draw on. By default, those of a new figure.

    Returns:
        The Axes that were drawn on.

    Raises:
        WaveplaceError: Matplotlib is not installed, or `design` is something else.
    """
    _require(design, ax, Design)
    from waveplace._pictures.spectrum import draw_spectrum

    return _whole(draw_spectrum(design, ax))


def cuts(design: Design, *, labels: bool | None = None, ax: Axes | None = None) -> Axes:
    """Draw a design's map, with each link coloured by the Gbps that its cut loses.

    If no cut loses any, the colours give the Gbps that each hits and restores.

    Args:
        design: From `waveplace.design`. For the cuts of random calls, use `network`.
        labels, ax: As for `network`.

    Returns:
        The Axes that were drawn on.

    Raises:
        WaveplaceError: Matplotlib is not installed, or `design` is something else.
    """
    _require(design, ax, Design)
    from waveplace._pictures.maps import draw_map
    from waveplace._pictures.subjects import design_cuts_map

    return _whole(draw_map(design_cuts_map(design), labels, ax))


def history(result: Result, *, ax: Axes | None = None) -> Axes:
    """Draw the best, mean and worst Γ in each generation of the genetic algorithm.

    Args:
        result: From `solve` with method "ga".
        ax: The Matplotlib Axes to draw on. By default, those of a new figure.

    Returns:
        The Axes that were drawn on.

    Raises:
        WaveplaceError: Matplotlib is not installed, or the result is of another method.
    """
    _require(result, ax, Result)
    from waveplace._pictures.charts import draw_history

    if not result.history:
        raise WaveplaceError('This result has no generations to draw. Solve with method="ga".')
    return _whole(draw_history(result.history, ax))


def landscape(values: ArrayLike, *, ax: Axes | None = None) -> Axes:
    """Draw the Γ of every placement against its number in the list of combinations.

    Args:
        values: The array from `waveplace.landscape`.
        ax: The Matplotlib Axes to draw on. By default, those of a new figure.

    Returns:
        The Axes that were drawn on.

    Raises:
        WaveplaceError: Matplotlib is not installed, or the values are not such an array.
    """
    _require(values, ax, object)
    from waveplace._pictures.charts import draw_landscape

    try:
        blocking = np.asarray(values, dtype=np.float64)
        usable = blocking.ndim == 1 and blocking.min() >= 0 and blocking.max() < np.inf
    except (TypeError, ValueError, OverflowError):
        usable = False
    if not usable:
        raise WaveplaceError("Expected one blocking for each placement: use landscape(problem, k).")
    return _whole(draw_landscape(blocking, ax))


def sweep(
    sweep: Sweep,
    *,
    target: float | str | None = None,
    label: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw blocking against K: Γ, which the search lowers, and the forecast for real calls.

    Args:
        sweep: From `waveplace.sweep`.
        target: A blocking at which to draw a line.
        label: Its name in the legend. Each sweep on the same axes gets a colour of its own.
        ax: The Matplotlib Axes to draw on. By default, those of a new figure.

    Returns:
        The Axes that were drawn on.

    Raises:
        WaveplaceError: Matplotlib is not installed, or an argument is of the wrong kind.
    """
    _require(sweep, ax, Sweep)
    from waveplace._pictures.sweeps import draw_sweep

    target = None if target is None else positive_share("target", target)
    return _whole(draw_sweep(sweep, target, label, ax))


def study(
    rows: Iterable[Mapping[str, Any]],
    x: str = "k",
    y: str = "blocking",
    *,
    panels: str | Iterable[str] | None = "auto",
    ax: Axes | None = None,
) -> Axes:
    """Draw one column of a study against another, with a colour for each method.

    Any other setting that varies gets its own panels, or its own marks and dashes. A point is the
    mean over the seeds, with its 95% interval; a search that several seeds share counts once.
    Failed cases are left out. Against another figure, points are not joined.

    Args:
        rows: From `Study.run`, or a pandas DataFrame of them.
        x: A setting, such as "k", "wavelengths" or "network"; or a figure.
        y: A figure, such as "blocking" (which is Γ), "simulated", "capacity" or "runtime".
        panels: The column, or the columns, each of whose values gets a panel; None for no panels.
            By default a new figure compares methods network by network, and splits by further
            settings while a panel would have over eight lines. A given `ax` stays whole.
        ax: The Matplotlib Axes to draw on. By default, those of a new figure. With `panels` it
            becomes the first panel, and must be alone in its figure.

    Returns:
        The Axes that were drawn on, or the first panel. Its `figure.axes` has them all.

    Raises:
        WaveplaceError: Matplotlib is not installed, or no row has these columns.
    """
    _require(rows, ax, object)
    from waveplace._pictures.series import Columns
    from waveplace._pictures.studies import draw_study

    columns = Columns(COLUMNS, SETTINGS, (*OF_THE_SEARCH, "gap"), heading)
    return _whole(draw_study(rows, x, y, panels, columns, ax))


def curve(
    curve: Curve, y: str = "blocking", *, target: float | str | None = None, ax: Axes | None = None
) -> Axes:
    """Draw blocking against total load: simulated points with their intervals, and forecast lines.

    Where there is no forecast, as for elastic calls, thin lines join the points.
    A new figure is 3.5 inches wide, as a journal's column is, and can be printed in grey.

    Args:
        curve: From `waveplace.curve`.
        y: "blocking", the share of calls lost; or for elastic calls "bandwidth_blocking", the
            share of the offered Gbps.
        target: A blocking at which to draw a line, such as a plan's `target`.
        ax: The Matplotlib Axes to draw on. By default, those of a new figure.

    Returns:
        The Axes that were drawn on.

    Raises:
        WaveplaceError: Matplotlib is not installed, `curve` is something else, or it lacks `y`.
    """
    _require(curve, ax, Curve)
    from waveplace._pictures.charts import draw_curve

    by_bandwidth = one_of("y", y, ("blocking", "bandwidth_blocking")) != "blocking"
    if by_bandwidth and any(point.bandwidth_blocking is None for point in curve.points):
        raise WaveplaceError(
            "This curve has no bandwidth blocking, which is for elastic calls. If its calls are "
            "elastic, an earlier release saved it: run curve again."
        )
    target = None if target is None else positive_share("target", target)
    return _whole(draw_curve(curve, by_bandwidth, target, ax))


def _require(subject: object, ax: object, *kinds: type) -> None:
    axes = import_extra("matplotlib.axes", "plot")
    if not isinstance(subject, kinds):
        wanted = " or ".join(kind.__name__ for kind in kinds)
        raise WaveplaceError(f"This picture needs a {wanted}, not {type(subject).__name__}.")
    if ax is not None and not isinstance(ax, axes.Axes):
        raise WaveplaceError(f"ax must be one Matplotlib Axes, not {type(ax).__name__}.")


def _whole(ax: Axes) -> Axes:
    from waveplace._pictures.canvas import kept_inside

    return kept_inside(ax)
