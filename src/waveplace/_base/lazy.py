"""A property that is computed on first use."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

_Value = TypeVar("_Value")


class lazy(Generic[_Value]):  # noqa: N801 (it is used as `property` is)
    """Like cached_property, but without the lock that Python 3.11 shares among all instances."""

    def __init__(self, compute: Callable[[Any], _Value]) -> None:
        self._compute, self.__doc__ = compute, compute.__doc__

    def __get__(self, instance: object, _: type) -> _Value:
        if instance is None:
            return self  # type: ignore[return-value]
        value: _Value = vars(instance).setdefault(self._compute.__name__, self._compute(instance))
        return value

    @staticmethod
    def forget(instance: object) -> None:
        """Drop all that was computed, as a copy must before it is changed."""
        for name, member in vars(type(instance)).items():
            if isinstance(member, lazy):
                vars(instance).pop(name, None)
