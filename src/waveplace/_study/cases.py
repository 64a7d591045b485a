"""The cases of a design, each with an identity that comes from its content, and their problems."""

import threading
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any, NamedTuple
from weakref import WeakValueDictionary

from waveplace._base.plain import digest
from waveplace._base.progress import Progress
from waveplace._base.run import changed, current
from waveplace._past.options import current_options
from waveplace._problem import Problem, compiled
from waveplace._problem.options import OPTIONS, Options
from waveplace._study.design import CaseSettings, Design
from waveplace._study.rows import Outcome, failure
from waveplace._study.sources import LoadedNetwork


class Case(NamedTuple):
    id: str
    network: str
    problem: CaseSettings
    search: CaseSettings

    def settings(self) -> CaseSettings:
        return {"network": self.network, **self.problem, **self.search}


class SharedProblem:
    """A Problem that is built when its first case starts, and freed after its last.

    Threads share the object itself. Another process gets what it is made of, and keeps one copy.
    """

    def __init__(self, key: str, loaded: LoadedNetwork, settings: CaseSettings) -> None:
        self.loaded = loaded
        self._key = key
        self._settings = settings
        self._lock = threading.Lock()
        self._problem: Problem | None = None

    def get(self) -> Problem:
        with self._lock:
            current().report(
                Progress("")
            )  # or each waiting thread would begin the abandoned build again
            if self._problem is None:
                given = {
                    x: Options._forms[x].read(self._settings[x])
                    for x in OPTIONS
                    if x in self._settings
                }
                traffic = self._settings["load"] or self.loaded.traffic
                loads = self.loaded.network.demands if traffic is None else traffic
                options = current_options(given | self.loaded.links, getattr(loads, "unit", None))
                self._problem = Problem(self.loaded.network, traffic=traffic, **options)
            if compiled(self._problem).has_model:
                _ = compiled(self._problem).model  # or threads would each make their own
            return self._problem

    def __reduce__(self) -> tuple[Any, ...]:
        return _received, (self._key, self.loaded, self._settings)


_in_use: WeakValueDictionary[str, SharedProblem] = WeakValueDictionary()
# A worker may drop one case before it receives the next, so something must hold on in between.
_recent: deque[SharedProblem] = deque(maxlen=2)


def _received(key: str, loaded: LoadedNetwork, settings: CaseSettings) -> SharedProblem:
    problem = _in_use.setdefault(key, SharedProblem(key, loaded, settings))
    if problem not in tuple(_recent):
        _recent.append(problem)
    return problem


def _bearing(settings: CaseSettings) -> tuple[object, ...]:
    """Return what a fingerprint can depend on, so that cases share the work of making it."""
    return *(name for name, value in settings.items() if value), settings.get("line_rate")


def cases(
    design: Design, fingerprints: Mapping[str, str], notify: Callable[[str, str], None]
) -> Iterator[tuple[Case, SharedProblem | Outcome]]:
    """Yield each case with its problem, or with the failure to read its network.

    Networks are read one by one, as their turn comes, and a problem's cases come together.
    `notify` is given a network's name with each notice that reading it raises.
    """
    searches = list(design.searches(fingerprints))
    for source in design.sources:
        contents: dict[tuple[object, ...], str] = {}
        try:
            with changed(notify=partial(notify, source.name)):
                loaded = source.read(design.folder)
                for settings in design.problems():
                    if (bearing := _bearing(settings)) not in contents:
                        contents[bearing] = loaded.fingerprint(settings)
            links, unreadable = loaded.link_digests(), None
        except Exception as error:  # whatever it is, the other networks go on
            contents, links, unreadable = {}, {}, failure(error)
        for settings in design.problems():
            content = contents.get(_bearing(settings), f"unreadable {source.name}")
            key = digest([content, settings | links])
            problem = unreadable or SharedProblem(key, loaded, settings)
            for search in searches:
                yield Case(digest([key, search]), source.name, settings | links, search), problem
