"""Placements in the paper's order. As in the paper, nodes and combinations count from 1."""

import math
from collections.abc import Hashable, Iterable

import numpy as np
from numpy.typing import NDArray

from waveplace import _core
from waveplace._base.checks import whole_number
from waveplace._base.errors import WaveplaceError
from waveplace._base.limits import MAX_NODES, require_memory
from waveplace._base.progress import ProgressOption
from waveplace._base.run import changed, running
from waveplace._problem import Problem
from waveplace._search.exhaustive import refuse_if_endless
from waveplace._search.state import checked_candidates


def landscape(
    problem: Problem,
    k: int,
    *,
    threads: int | None = None,
    candidates: Iterable[Hashable] | None = None,
    installed: Iterable[Hashable] | None = None,
    progress: ProgressOption = None,
) -> NDArray[np.float64]:
    """Compute Γ, the blocking in the paper's model, for every placement of k converters.

    Args:
        problem, k, threads, candidates, installed, progress: As for `solve`.

    Returns:
        An array with combination number j (see `rank`) at index j − 1. The combinations are
        taken from the nodes that `solve` could choose, in node order.

    Raises:
        WaveplaceError: An argument cannot be used, or there are too many placements to list.
    """
    choice = checked_candidates(
        problem, threads=threads, candidates=candidates, installed=installed
    )
    k = choice.checked_k(k)
    cure = "Lower k, give fewer candidates, or score a sample with blocking_many."
    refuse_if_endless(choice, k, cure)
    require_memory(8 * math.comb(choice.size, k), "Listing every placement", cure)
    with running(threads, progress=progress), changed(stage="enumeration") as context:
        return _core.landscape(choice.objective, k, context.control())


def rank(nodes: Iterable[int], n: int) -> int:
    """Number a combination of nodes as the paper does.

    Args:
        nodes: The chosen nodes, each a number from 1 to n.
        n: How many nodes there are.

    Returns:
        The combination's place in dictionary order, counted from 1.

    Raises:
        WaveplaceError: A node is repeated, or is not a number from 1 to n.

    Example:
        >>> import waveplace as wp
        >>> wp.rank([33, 39], 82)
        2102
    """
    n = whole_number("n", n, 0, MAX_NODES)
    if not np.iterable(nodes):
        raise WaveplaceError(f"nodes must be a list of node numbers, not {nodes!r}.")
    chosen = sorted(whole_number("A node's number", node, 1, n) for node in nodes)
    if len(set(chosen)) < len(chosen):
        raise WaveplaceError(f"A node is repeated in {chosen}. List each node once.")
    later = sum(math.comb(n - node, len(chosen) - place) for place, node in enumerate(chosen))
    return math.comb(n, len(chosen)) - later


def unrank(number: int, n: int, k: int) -> tuple[int, ...]:
    """Find the combination that has a given `rank`.

    Args:
        number: The combination's number, counted from 1.
        n: How many nodes there are.
        k: How many of them are chosen.

    Returns:
        The chosen nodes in rising order, each a number from 1 to n.

    Raises:
        WaveplaceError: No combination of k nodes out of n has that number.

    Example:
        >>> import waveplace as wp
        >>> wp.unrank(2102, 82, 2)
        (33, 39)
    """
    n = whole_number("n", n, 0, MAX_NODES)
    k = whole_number("k", k, 0, n)
    number = whole_number("number", number, 1, math.comb(n, k))
    chosen: list[int] = []
    for node in range(1, n + 1):
        if len(chosen) == k:
            break
        with_node = math.comb(n - node, k - len(chosen) - 1)
        if number <= with_node:
            chosen.append(node)
        else:
            number -= with_node
    return tuple(chosen)
