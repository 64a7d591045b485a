"""What a user's function is made of, as a digest. In doubt, it counts as changed."""

import copyreg
import dis
import hashlib
import re
import sys
from collections.abc import Collection, Iterator
from contextlib import suppress
from importlib import import_module
from importlib.util import find_spec, resolve_name
from inspect import getattr_static
from numbers import Number
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

_FILLERS = ("append", "add", "extend", "update")
_LIBRARY = re.compile(r"[/\\](site|dist)-packages[/\\]")


class Contents:
    """Digests a function's compiled code and all that it names. Libraries count by name alone."""

    def __init__(self, function: Any) -> None:
        self._home = _package(getattr(getattr(function, "func", function), "__module__", None))
        self.modules: set[str] = set()  # the user's, whose code it has met
        digest, numbers, values = hashlib.sha256(), dict[int, int](), [function]
        for value in values:  # which grows, and keeps each alive so that no id comes twice
            if type(value) in (str, bytes, int, float, complex, bool, type(None)):
                text = repr(value)
            elif id(value) in numbers:
                text = f"@{numbers[id(value)]}"
            else:
                if type(value) not in (tuple, frozenset, CodeType):  # a compiler may share these
                    numbers[id(value)] = len(numbers)
                try:
                    parts = [*self._parts(value)]
                except Exception:  # a lock or an open file counts by its kind
                    parts = []
                text = f"{type(value).__name__}({len(parts)})"
                values += parts
            digest.update(f"{text}\n".encode())
        self.digest = digest.hexdigest()[:32]

    def _parts(self, value: Any) -> Collection[object]:
        if type(value) in (tuple, list, dict):
            return [*value, *value.values()] if isinstance(value, dict) else value
        if isinstance(value, set | frozenset):
            return sorted(value, key=lambda item: re.sub("0x[0-9a-fA-F]+", "", repr(item)))
        if isinstance(value, CodeType):
            arguments = value.co_varnames[: value.co_argcount + value.co_kwonlyargcount]
            return (
                value.co_code,
                value.co_exceptiontable,
                value.co_names,
                value.co_consts,
                arguments,
            )
        if isinstance(value, ModuleType):
            return [value.__name__]
        if isinstance(value, property):
            return [value.fget]
        if isinstance(value, FunctionType) and self._is_own(value.__globals__.get("__name__", "")):
            defaults = value.__defaults__, value.__kwdefaults__
            return value.__code__, defaults, vars(value), *self._named_by(value)
        if isinstance(value, type) and self._is_own(value.__module__):
            members = vars(value).items()
            return value.__bases__, *(x for x in members if callable(x[1]) or x[0][:2] != "__")
        if getattr_static(value, "__wrapped__", None) and not self._is_own(type(value).__module__):
            return [value.__wrapped__]
        if callable(value) and self._in_library(value):
            return [self._in_library(value)]
        if isinstance(value, MethodType):
            return value.__func__, value.__self__
        if isinstance(value, FunctionType):  # a library made it, perhaps from the user's values
            return value.__qualname__, *_closure(value).values()
        reduce: Any = copyreg.dispatch_table.get(type(value))
        made = reduce(value) if reduce else value.__reduce_ex__(4)  # as a pickle would hold it
        return [made] if isinstance(made, str) else [*made[:3], *(list(x or ()) for x in made[3:5])]

    def _in_library(self, value: Any) -> str:
        """This also names `random.sample`, whose generator starts differently in each process."""
        module = (
            getattr(value, "__module__", None) or type(getattr(value, "__self__", 0)).__module__
        )
        name = getattr(value, "__name__", "")
        is_there = getattr(sys.modules.get(module), name, None) is value or isinstance(value, type)
        return f"{_package(module)}.{name}" if is_there and not self._is_own(module) else ""

    def _named_by(self, function: FunctionType) -> Iterator[object]:
        """Yield the outer variables that it reads, and the user's modules that it imports."""
        steps = list(_instructions(function.__code__))
        scopes = {"LOAD_GLOBAL": function.__globals__, "LOAD_DEREF": _closure(function)}
        writes = {_start(x) for x in steps if x.opname.startswith("STORE") or x.argval in _FILLERS}
        named = []
        for at, step in enumerate(steps):
            if step.argval in scopes.get(step.opname, {}):
                value = scopes[step.opname][step.argval]
                # A log or a counter that it only writes to cannot change its answer.
                if not (_start(step) in writes and isinstance(value, list | dict | set | Number)):
                    named.append(value)
            elif step.opname == "IMPORT_NAME":
                with suppress(Exception):  # the function will meet that error itself
                    name = "." * steps[at - 2].argval + step.argval
                    name = resolve_name(name, function.__globals__.get("__package__"))
                    named += [import_module(name)] if self._is_own(name) else []
        words = sorted({step.argval for step in steps if isinstance(step.argval, str)})
        opened = set()
        for value in named:  # which grows, for `package.module.function`
            yield value
            if (
                isinstance(value, ModuleType)
                and value not in opened
                and self._is_own(value.__name__)
            ):
                opened.add(value)
                named += [vars(value)[word] for word in words if word in vars(value)]

    def _is_own(self, module: str) -> bool:
        if is_users_module(module):
            self.modules.add(module)
            return True
        return _package(module) == self._home and not _is_standard(self._home)


def _package(module: object) -> str:
    return str(module).partition(".")[0]


def _is_standard(package: str) -> bool:
    return package == "waveplace" or package in sys.stdlib_module_names


def is_users_module(module: object) -> bool:
    """Whether it is a script, a notebook, or a module that is not installed as a library."""
    package = _package(module)
    spec = None if package in sys.modules or not package else find_spec(package)
    file = spec.origin if spec else getattr(sys.modules.get(package), "__file__", None)
    return not (_is_standard(package) or _LIBRARY.search(file or ""))


def _closure(function: FunctionType) -> dict[str, object]:
    values = {}
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):  # not assigned yet
            values[name] = cell.cell_contents
    return values


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from (step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG")
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _instructions(constant)


def _start(step: dis.Instruction) -> object:
    """In `seen[k] = x` and `log.append(x)`, the change starts just where the name does."""
    return step.positions and (step.positions.lineno, step.positions.col_offset)
