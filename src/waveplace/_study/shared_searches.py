"""A method that takes no seed searches once, and the cases of the other seeds copy it."""

from collections import deque
from collections.abc import Iterator, Mapping

from waveplace._search.methods import takes_seed
from waveplace._search.own_method import Method
from waveplace._study.cases import Case
from waveplace._study.job import Job
from waveplace._study.rows import OF_THE_SEARCH, Outcome


class SharedSearches:
    """It holds back each job whose search is under way for another seed."""

    def __init__(self, methods: Mapping[str, Method]) -> None:
        self._seedless = {name for name, method in methods.items() if not takes_seed(method)}
        self._found: dict[str, Outcome] = {}
        self._held: dict[str, list[Job]] = {}
        self._ready: deque[Job] = deque()

    def add(self, job: Job) -> None:
        key = self._key(job.case)
        if key in self._held:
            self._held[key].append(job)
            return
        if key in self._found:
            job.search = self._found[key]
        elif key:
            self._held[key] = []
        self._ready.append(job)

    def note(self, case: Case, outcome: Outcome) -> None:
        """Take in a case that has ended. If it has no search to copy, each seed does its own."""
        key = self._key(case)
        if not key:
            return
        is_unclear = outcome["cut_short"] and "with_capacity" in case.settings  # which was cut?
        if outcome["error"] is None and not is_unclear and key not in self._found:
            source = outcome.get("copy_of_seed")
            self._found[key] = {name: outcome[name] for name in OF_THE_SEARCH if name in outcome}
            self._found[key]["copy_of_seed"] = case.settings["seed"] if source is None else source
        for job in self._held.pop(key, ()):
            job.search = self._found.get(key)
            self._ready.append(job)

    def ready(self) -> Iterator[Job]:
        while self._ready:
            yield self._ready.popleft()

    def _key(self, case: Case) -> str:
        return case.replace(seed=None).id if case.settings["method"] in self._seedless else ""
