"""A class whose fields are declared once: `name: Annotated[type, Form(...)] = default`."""

import dataclasses
import reprlib
import zlib
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from typing import Any, ClassVar, Self, dataclass_transform

from waveplace._base.errors import WaveplaceError, suggest
from waveplace._base.plain import Document
from waveplace._past import documents, pickles
from waveplace._version import __version__

_SCALARS = frozenset({str, int, float, bool, type(None)})


def is_row(value: object) -> bool:
    """Whether it is one of our named tuples. A user's label may be a named tuple too."""
    return isinstance(value, tuple) and type(value).__module__.partition(".")[0] == "waveplace"


def plain(value: Any) -> Any:
    """Write our own values by the names of their fields. Labels and arrays stay as they are."""
    if type(value) in _SCALARS or (type(value) is tuple and _has_only_scalars(value)):
        return value
    if isinstance(value, Declared):
        return value._members()
    if is_row(value):
        return dict(zip(value._fields, map(plain, value), strict=True))
    return tuple(map(plain, value)) if type(value) is tuple else value


def with_tuples(stored: Any) -> Any:
    """JSON has no tuples, which labels may be."""
    if isinstance(stored, dict):
        return {name: with_tuples(value) for name, value in stored.items()}
    if isinstance(stored, list):
        return tuple(stored if _has_only_scalars(stored) else map(with_tuples, stored))
    return stored


def _has_only_scalars(values: Collection[object]) -> bool:
    """A large design has millions of them, which are too many for a call each."""
    return _SCALARS.issuperset(map(type, values))


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class Form:
    """How one kind of value is checked and stored. Most fields need none: their type says it all.

    Attributes:
        check: Takes the field's name and a caller's value, and returns a checked copy. Without
            this, only stored values are checked, and by the field's type.
        write: Turns the value into plain data.
        read: Turns such data back. It may fail in any way on a damaged file.
        columns: Takes the field's name and its value, and returns its cells in a table's row.
        omits_none: Whether None is stored by leaving the member out.
    """

    check: Callable[[str, Any], Any] | None = None
    write: Callable[[Any], Any] = plain
    read: Callable[[Any], Any] = with_tuples
    columns: Callable[[str, Any], dict[str, object]] | None = None
    omits_none: bool = False

    def __repr__(self) -> str:
        return "..."  # help() shows each field's annotation


class Stored:
    """A value that files and pickles hold as a versioned document, and never as its attributes."""

    def _members(self) -> Document:
        raise NotImplementedError

    @classmethod
    def _from_members(cls, members: Document) -> Self:
        raise NotImplementedError

    @classmethod
    def _heading(cls) -> Document:
        return {
            "format": f"waveplace-{cls.__name__.lower()}",
            "format_version": documents.FORMAT_VERSION,
            "waveplace_version": __version__,
        }

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self)._unpickled, (self._heading() | self._members(),)

    @classmethod
    def _unpickled(cls, document: Document) -> Self:
        """Pickles name this method, so it must keep its name."""
        members, heading = documents.upgraded(document), cls._heading()
        return cls._from_members({name: members[name] for name in members if name not in heading})


@dataclass_transform(
    kw_only_default=True, frozen_default=True, field_specifiers=(dataclasses.field,)
)
class Declared(Stored):
    """Each subclass is a frozen dataclass. A field's member has its name, less any leading `_`."""

    __dataclass_fields__: ClassVar[dict[str, dataclasses.Field[Any]]]
    _forms: ClassVar[dict[str, Form]]
    _ignores_unknown_members: ClassVar[bool] = False

    def __init_subclass__(cls, kw_only: bool = True) -> None:
        dataclasses.dataclass(cls, frozen=True, kw_only=kw_only, eq=False, repr=False)
        cls._forms = {field.name: _form_of(field) for field in dataclasses.fields(cls)}

    def __post_init__(self) -> None:
        for name, form in self._forms.items():
            if form.check:
                object.__setattr__(self, name, form.check(name, getattr(self, name)))

    def __setstate__(self, state: dict[str, Any]) -> None:
        type(self).__init__(self, **pickles.fields_of(self, state))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, type(self)) and self._compared() == other._compared()

    def __hash__(self) -> int:
        return hash(tuple(value for value in self._compared() if not isinstance(value, Mapping)))

    def __repr__(self) -> str:
        given = (f"{name}={value!r}" for name, value in self._values().items())
        return f"{type(self).__name__}({', '.join(given)})"

    def _values(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self._forms}

    def _compared(self) -> list[object]:
        return [getattr(self, each.name) for each in dataclasses.fields(self) if each.compare]

    def _members(self) -> Document:
        return {
            name.lstrip("_"): form.write(getattr(self, name))
            for name, form in self._forms.items()
            if not (form.omits_none and getattr(self, name) is None)
        }

    @classmethod
    def _from_members(cls, members: Document) -> Self:
        fields = {each.name.lstrip("_"): each for each in dataclasses.fields(cls)}
        if not cls._ignores_unknown_members:
            refuse_unknown(members, fields)
        values = {}
        for name, field in fields.items():
            if name in members:
                with reading(name, members[name]):
                    values[field.name] = _restored(
                        field.type, cls._forms[field.name], members[name]
                    )
            elif field.default is field.default_factory is dataclasses.MISSING:
                raise WaveplaceError(f'"{name}" is missing.')
        return cls(**values)

    @classmethod
    def __get_pydantic_core_schema__(cls, *_: object) -> Any:
        """Let one declared class stand anywhere in the type of another's field."""
        from pydantic_core import core_schema

        return core_schema.no_info_plain_validator_function(
            lambda value: value if isinstance(value, cls) else cls._from_members(dict(value))
        )


def _form_of(field: dataclasses.Field[Any]) -> Form:
    notes = getattr(field.type, "__metadata__", ())
    return next((note for note in notes if isinstance(note, Form)), Form())


def refuse_unknown(members: Document, known: Collection[str]) -> None:
    unknown = [name for name in members if name not in known]
    if unknown:
        hint = suggest(unknown[0], set(known) - members.keys())
        raise WaveplaceError(f"The key {reprlib.repr(unknown[0])} is unknown.{hint}")


@contextmanager
def reading(name: str, stored: object) -> Iterator[None]:
    """Word whatever goes wrong in reading a member of a damaged file."""
    try:
        yield
    except WaveplaceError:
        raise
    except (AttributeError, LookupError, OverflowError, TypeError, ValueError, zlib.error) as error:
        raise WaveplaceError(f'"{name}" cannot be {reprlib.repr(stored)}.') from error


def _restored(kind: Any, form: Form, stored: object) -> Any:
    value = form.read(stored)
    if form.check:
        return value
    import pydantic  # only here, so that a command which loads nothing need not wait for it

    try:
        return _validator(kind).validate_python([value])[0]
    except pydantic.ValidationError as error:
        raise error.errors()[0].get("ctx", {}).get("error", error) from None


@cache
def _validator(kind: Any) -> Any:
    import pydantic

    # Inside a tuple, since a configuration cannot be given for every type on its own.
    return pydantic.TypeAdapter(tuple[kind], config={"arbitrary_types_allowed": True})
