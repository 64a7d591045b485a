"""XML as a tree that knows its line numbers. Entities are refused, and nothing is fetched."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NoReturn
from xml.parsers import expat

from waveplace._base.errors import WaveplaceError
from waveplace._network.vocabulary import as_it_looks
from waveplace._readers.syntax.limits import check_depth, check_memory


@dataclass(slots=True)
class Element:
    """An element, named without its namespace prefix."""

    tag: str
    attributes: dict[str, str]
    line: int
    children: list[Element] = field(default_factory=list)
    pieces: list[str] = field(default_factory=list)

    @property
    def place(self) -> str:
        return f"line {self.line}"

    @property
    def text(self) -> str:
        return as_it_looks("".join(self.pieces))

    def find(self, *tags: str) -> Iterator[Element]:
        """Yield the elements with one of these tags, at any depth, in the file's order."""
        for child in self.children:
            if child.tag in tags:
                yield child
            if child.children:
                yield from child.find(*tags)

    def get(self, *names: str) -> str | None:
        """Return the first of these attributes, or else the text of such a child."""
        for name in names:
            if name in self.attributes:
                return as_it_looks(self.attributes[name])
        return next((child.text for child in self.children if child.tag in names), None)

    def require(self, *names: str) -> str:
        value = self.get(*names)
        if not value:
            raise WaveplaceError(f"This <{self.tag}> has no {names[0]}. Give it one.")
        return value


def guarded_parser() -> expat.XMLParserType:
    """Return a parser that stops at any entity beyond XML's own five."""

    def refuse(name: str, *_: object) -> NoReturn:
        raise WaveplaceError(
            f"line {parser.CurrentLineNumber}: The XML entity {name!r} is not expanded, for "
            "safety. Write its text out, and remove the DOCTYPE."
        )

    parser = expat.ParserCreate()
    parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse
    parser.specified_attributes = parser.buffer_text = True
    return parser


def parse(text: str) -> Element:
    check_memory(400 * text.count("<") + 4 * len(text))
    body = text.lstrip()  # Expat allows nothing before the declaration
    skipped = text.count("\n", 0, len(text) - len(body))
    parser = guarded_parser()
    unclosed = [Element("", {}, 0)]

    def start(tag: str, attributes: dict[str, str]) -> None:
        check_depth(len(unclosed))
        element = Element(tag.rpartition(":")[2], attributes, parser.CurrentLineNumber + skipped)
        unclosed[-1].children.append(element)
        unclosed.append(element)

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: unclosed.pop()
    parser.CharacterDataHandler = lambda piece: unclosed[-1].pieces.append(piece)
    try:
        parser.Parse(body, True)
    except expat.ExpatError as error:
        raise WaveplaceError(
            f"line {error.lineno + skipped}: The XML is broken ({expat.ErrorString(error.code)}). "
            "Correct it there, or export the file again."
        ) from error
    return unclosed[0].children[0]
