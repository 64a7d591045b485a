"""GML. NetworkX's parser refuses much of Topology Zoo, and keeps no line numbers."""

import html
import re
from typing import Any

from waveplace._base.errors import WaveplaceError
from waveplace._network.builder import NetworkBuilder
from waveplace._readers.attributed import Record, read_records, unwrapped
from waveplace._readers.reading import Reading
from waveplace._readers.requests import add_demands
from waveplace._readers.syntax.limits import check_depth, check_memory

_TOKEN = re.compile(r'#.*|"[^"]*"?|[\[\]\n]|[^\s\[\]"]+')
_ENTITY = re.compile(r"&#?\w{1,10};")


def read(text: str, reading: Reading) -> NetworkBuilder:
    check_memory(20 * len(text))
    graphs = _blocks(_parse(text), "graph")
    if len(graphs) != 1:
        raise WaveplaceError(f"Found {len(graphs)} `graph [ ... ]` blocks. Give exactly one.")
    graph = graphs[0]
    about = _plain(graph)
    builder = read_records(about, _records(graph, "node"), _records(graph, "edge"), reading)
    return add_demands(builder, about, reading)


class _Block(list[tuple[str, Any]]):
    """The keys and values between two brackets. Keys may repeat."""

    line = 1


def _parse(text: str) -> _Block:
    unclosed, key, line = [_Block()], None, 1
    for token in map(re.Match.group, _TOKEN.finditer(text)):
        if token == "\n" or token[0] == "#":
            pass
        elif key is None and token == "]" and len(unclosed) > 1:
            unclosed.pop()
        elif key is None and (token[0].isalpha() or token[0] == "_"):
            key = token
        elif key is None or token == "]":
            raise WaveplaceError(
                f"line {line}: Expected {'a key' if key is None else f'a value for {key}'}, "
                f"not {token[:30]!r}. Check the brackets and quotation marks up to there."
            )
        elif token == "[":
            check_depth(len(unclosed))
            unclosed[-1].append((key, block := _Block()))
            unclosed.append(block)
            key, block.line = None, line
        else:
            value = _ENTITY.sub(lambda entity: html.unescape(entity[0]), token.strip('"'))
            unclosed[-1].append((key, value))
            key = None
        line += token.count("\n")
    if len(unclosed) > 1:
        raise WaveplaceError(
            f"line {unclosed[-1].line}: This [ is never closed. Check that the file is complete."
        )
    return unclosed[0]


def _blocks(block: _Block, name: str) -> list[_Block]:
    return [value for key, value in block if key.lower() == name and isinstance(value, _Block)]


def _records(graph: _Block, name: str) -> list[Record]:
    return [Record(f"line {each.line}", unwrapped(_plain(each))) for each in _blocks(graph, name)]


def _plain(block: _Block) -> dict[str, Any]:
    """Return the attributes; a repeated key gives a list, as NetworkX writes `pos`."""
    values: dict[str, list[Any]] = {}
    for key, value in block:
        if key.lower() not in ("node", "edge"):
            values.setdefault(key, []).append(_plain(value) if isinstance(value, _Block) else value)
    return {key: each[0] if len(each) == 1 else each for key, each in values.items()}
