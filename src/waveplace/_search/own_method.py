"""A user's own function as the method of a search."""

import inspect
from collections.abc import Callable, Hashable, Iterable
from contextlib import suppress
from functools import partial
from typing import Any, TypeAlias

from waveplace._base.choices import METHODS
from waveplace._base.errors import WaveplaceError, public

Method: TypeAlias = str | Callable[..., Iterable[Hashable]]


@public
class OwnMethod(str):
    """A function's name, which carries the function. A file or a pickle keeps only the name."""

    function: Callable[..., Any] | None = None
    problem: object = None  # what to give it, if not the problem that its answer is scored by

    @staticmethod
    def of(function: Callable[..., Any], name: str | None = None) -> "OwnMethod":
        method = OwnMethod(name or _name(function))
        method.function = function
        try:
            with suppress(ValueError):  # a compiled function may have no signature
                inspect.signature(function).bind("problem", "k", **method.wanted(_OFFERED))
        except TypeError as error:
            raise WaveplaceError(
                f"The method {method} cannot be called with (problem, k): {error}. Give its "
                "other arguments defaults, or set them with functools.partial."
            ) from None
        return method

    def wanted(self, offered: dict[str, Any]) -> dict[str, Any]:
        """Return those of the search's settings that the function names, and nobody has set."""
        assert self.function is not None
        fixed = self.function.keywords if isinstance(self.function, partial) else {}
        with suppress(ValueError):
            names = inspect.signature(self.function).parameters.keys() - fixed.keys()
            return {name: value for name, value in offered.items() if name in names}
        return {}

    def __reduce__(self) -> tuple[Any, ...]:
        return OwnMethod, (str(self),)


_OFFERED = dict.fromkeys(("seed", "candidates", "installed"))


def _name(function: object) -> str:
    if isinstance(function, partial) and not hasattr(function, "__name__"):
        plain = (x for x in function.keywords.items() if isinstance(x[1], int | float | str))
        given = ", ".join(f"{name}={value}" for name, value in plain)
        return _name(function.func) + (f"({given})" if given else "")
    name = str(getattr(function, "__name__", type(function).__name__))
    return f"own {name}" if name in (*METHODS, "plan") else name
