"""The product of a design's lists, each case with an identity that comes from its content."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from waveplace._study.design import Design, ProblemSettings, SearchSettings
from waveplace._study.rows import Outcome, failure
from waveplace._study.shared_problem import SharedProblem
from waveplace._study.subject import digest


class Case(NamedTuple):
    id: str
    network: str
    problem: ProblemSettings
    search: SearchSettings

    def settings(self) -> dict[str, Any]:
        return {"network": self.network, **self.problem._asdict(), **self.search._asdict()}


def cases(design: Design, folder: Path) -> Iterator[tuple[Case, SharedProblem | Outcome]]:
    """Yield each case with its problem, or with the failure to read its network.

    Networks are read one by one, as their turn comes, and a problem's cases come together.
    """
    for source in design.sources:
        try:
            subject = source.read(folder)
            content, unreadable = subject.fingerprint(), None
        except Exception as error:  # whatever it is, the other networks go on
            content, unreadable = f"unreadable {source.name}", failure(error)
        for settings in design.problems():
            key = digest([content, settings._asdict()])
            problem = unreadable or SharedProblem(key, subject, settings)
            for search in design.searches():
                yield Case(digest([key, search._asdict()]), source.name, settings, search), problem
