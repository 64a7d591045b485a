"""A user's function in a study: how a journal knows it again, and how a worker gets it."""

import pickle
import sys
import traceback
from collections.abc import Callable, Collection
from contextlib import ExitStack, suppress
from typing import Any

from waveplace._base.errors import WaveplaceError
from waveplace._study.contents import Contents, is_users_module

# The digest of each function as a run left it, and the fingerprint that it had in that run.
_after_runs: dict[str, str] = {}


class Function:
    """A function, with the fingerprint that it has when a run begins."""

    def __init__(self, function: Callable[..., Any], *, may_travel: bool = False) -> None:
        self.function = function
        contents = Contents(function)
        self.fingerprint = _after_runs.get(contents.digest, contents.digest)
        self.packed = _packed(function, contents.modules) if may_travel else ""

    def end_run(self) -> None:
        """What it has done to its own variables, such as filling a cache, is no edit."""
        _after_runs[Contents(self.function).digest] = self.fingerprint

    def __getstate__(self) -> dict[str, Any]:
        # It travels as bytes, so that a worker which cannot load it fails only its cases.
        return {"packed": self.packed}

    def here(self, name: str) -> Any:
        """Return the function, in whichever process this is."""
        if hasattr(self, "function"):
            return self.function
        why = self.packed
        if isinstance(why, bytes):
            try:
                return pickle.loads(why)
            except Exception as error:
                why = str(error)
        raise WaveplaceError(
            f"The method {name} cannot be sent to a worker ({why}). "
            "Define it at the top of a module that every worker can import."
        )


def _packed(function: Callable[..., Any], modules: Collection[str]) -> bytes | str:
    """Return the function as bytes for another process, or else why it cannot be sent."""
    import cloudpickle

    # Send the code itself: a worker may have imported the user's modules before an edit.
    with suppress(Exception), ExitStack() as undo:
        for name in (sys.modules.keys() & modules) - cloudpickle.list_registry_pickle_by_value():
            cloudpickle.register_pickle_by_value(sys.modules[name])
            undo.callback(cloudpickle.unregister_pickle_by_value, sys.modules[name])
        return bytes(cloudpickle.dumps(function))
    try:  # a module that holds a lock, say, can only be imported
        return bytes(cloudpickle.dumps(function))
    except Exception as error:  # whatever it holds may raise anything
        return str(error)


def place_of(error: BaseException) -> str:
    """Name the last line of the user's code that the error came through, if it came through any."""
    for frame, line in reversed(list(traceback.walk_tb(error.__traceback__))):
        if is_users_module(frame.f_globals.get("__name__")):
            return f" (in {frame.f_code.co_name}, line {line})"
    return ""
