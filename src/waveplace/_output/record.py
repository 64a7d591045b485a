"""What every result can do, from its declared fields alone."""

import dataclasses
import reprlib
from typing import Annotated, Any, ClassVar, Self, TypeAlias

from waveplace._base.choices import TABLE_FORMATS
from waveplace._base.errors import WaveplaceError, counted
from waveplace._base.paths import FilePath, as_path, format_of, write_atomically
from waveplace._base.plain import Document, document_digest, file_text
from waveplace._base.tables import table_text
from waveplace._past import documents
from waveplace._problem import Problem
from waveplace._readers.reading import Reading, at
from waveplace._readers.syntax import json_tree
from waveplace._readers.syntax.files import read_bytes
from waveplace._readers.syntax.limits import without_collection
from waveplace._readers.syntax.text import decode
from waveplace._records.declared import Declared, Form, is_row, reading
from waveplace._report import Report, as_fragment, as_text
from waveplace._report.phrases import report_of_fields

_FIELDS_IN_A_REPR = 5
_BULKY = ("problem", "upgraded", "before", "network", "request")


def restored_problem(stored: Any) -> Problem:
    """A pickle holds a problem as an object, so that the results which share one still do."""
    return stored if isinstance(stored, Problem) else Problem._from_members(stored)


ItsProblem: TypeAlias = Annotated[Problem, Form(read=restored_problem)]


class Record(Declared):
    """A result. Its most telling fields are declared first."""

    _ignores_unknown_members = True  # those of `_derived`
    _suffixes: ClassVar[tuple[str, ...]] = TABLE_FORMATS  # each has a method, such as `_as_csv`

    def rows(self) -> list[dict[str, Any]]:
        """Return the rows of its CSV file, in a list that `pandas.DataFrame` takes."""
        table = next(filter(_is_table, self._values().values()), None)
        return [row._asdict() for row in table] if table else [self._row()]

    def save(self, path: FilePath) -> None:
        """Write it to a file, which is replaced in one step.

        Args:
            path: Its suffix chooses the format. A .json file holds everything and loads again,
                and a .csv file holds `rows()`. A `Result` also writes .graphml. A `Plan` also
                writes an .html page, whose simulations take up to half a minute. A `Design` also
                writes an .html page and an .xlsx workbook.

        Raises:
            WaveplaceError: The suffix is unknown, or the file cannot be written.
        """
        content = getattr(self, f"_as_{format_of(path, self._suffixes)}")()
        write_atomically(path, content)

    @classmethod
    def load(cls, path: FilePath) -> Self:
        """Read the JSON file that `save` wrote. No other file is needed.

        Raises:
            WaveplaceError: The file is missing, damaged or of a newer format version, or it was
                edited so that its figures may no longer belong to its problem.
        """
        file, kind = as_path(path), cls.__name__.lower()
        with at(file), without_collection():
            text = decode(read_bytes(file), Reading())
            document = json_tree.parse(text) if text.lstrip().startswith("{") else {}
            _require_kind(document, kind)
            try:
                with reading(kind, document):
                    return cls._verified(documents.upgraded(document))
            except WaveplaceError as error:
                advice = (
                    " To try other settings, load the file as it was saved, and change its problem "
                    "with problem.replace(...)."
                )
                raise WaveplaceError(
                    f"The saved {kind} cannot be restored. {error} If the file was damaged, use a "
                    f"copy, or compute the {kind} again.{advice if 'problem' in document else ''}"
                ) from error

    def __repr__(self) -> str:
        shown = [
            f"{each.name}={_short(getattr(self, each.name))}"
            for each in dataclasses.fields(self)
            if each.repr and each.compare and getattr(self, each.name) != each.default
        ]
        return f"<{type(self).__name__}: {', '.join(shown[:_FIELDS_IN_A_REPR])}>"

    def __str__(self) -> str:
        return as_text(self._report().shortened())

    def _repr_html_(self) -> str:
        return as_fragment(self._report().shortened())

    def _report(self) -> Report:
        """Return what it says to people. This must take no more than a moment."""
        names = [name for name in self._forms if not name.startswith("_")]
        return report_of_fields({name: getattr(self, name) for name in names})

    def _printed(self) -> Document:
        """Return what `--json` prints of it."""
        return {name: value for name, value in self._document().items() if name not in _BULKY}

    def _derived(self) -> Document:
        """Return what follows from its fields, and stands in its file only for other programs."""
        return {}

    def _check(self, members: Document) -> None:
        """Refuse a loaded result whose fields contradict each other or the file's other members."""

    def _row(self) -> dict[str, Any]:
        """Return the fields that fit in a table's cells."""
        row: dict[str, Any] = {}
        for name, form in self._forms.items():
            value = getattr(self, name)
            if form.columns:
                row |= form.columns(name, value)
            elif isinstance(value, int | float | str | None):
                row[name] = value
        return row

    def _document(self) -> Document:
        """Return the members of its JSON file, with the bulky problem last."""
        document = self._members() | self._derived()
        return dict(sorted(document.items(), key=lambda member: member[0] in _BULKY))

    def _as_csv(self) -> str:
        return table_text(self.rows())

    def _as_json(self) -> str:
        document = self._heading() | self._document()
        if "problem" in document:
            document["problem"].network._check_labels_for_json()
        return file_text(document)

    @classmethod
    def _verified(cls, document: Document) -> Self:
        """The digest comes last, since the other checks can say what is wrong."""
        record = cls._from_members(document)
        record._check(document)
        if document.get("digest") != document_digest(document):
            raise WaveplaceError(
                "Its problem, settings or figures were changed after it was saved."
            )
        return record


def _require_kind(document: Document, kind: str) -> None:
    prefix, _, found = str(document.get("format")).partition("-")
    if prefix != "waveplace":
        raise WaveplaceError(
            f"This is not a saved {kind}. Give a .json file that save() or --output wrote. "
            "To read a network, use load(path)."
        )
    if found != kind:
        raise WaveplaceError(
            f"This is a waveplace-{found} file. Read it with {found.capitalize()}.load(path)."
        )
    documents.checked_version(document.get("format_version"), "file")


def _is_table(value: Any) -> bool:
    return type(value) is tuple and any(map(is_row, value[:1]))


def _short(value: Any) -> str:
    if _is_table(value):
        return f"<{counted(len(value), 'row')}>"
    if type(value) is tuple and value and all(isinstance(end, float) for end in value):
        return f"({', '.join(map(_short, value))})"
    return f"{value:.6g}" if isinstance(value, float) else reprlib.repr(value)
