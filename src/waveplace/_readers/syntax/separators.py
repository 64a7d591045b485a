"""What separates the cells of a table in text, and what follows a row without being a cell."""

import csv
import re
from collections import Counter
from itertools import islice

from waveplace._base.errors import list_some
from waveplace._network.vocabulary import as_it_looks, named
from waveplace._readers.reading import Reading
from waveplace._readers.syntax.numbers import is_number

DELIMITERS = "\t;|, "  # the least likely to be part of a cell first
_SAMPLE = 100  # lines
_WIDEST = 6  # columns of a list whose separators may be mixed
# With decimal commas first, then without, and then with spaces too.
_MIXED = [re.compile(marks) for marks in (r"[\t;|]|(?<!\d),|,(?!\d)", r"[\t;|,]", r"[\s;|,]+")]
# Not as in `Hut #2` or `Hut # 2`, but as in `26 #2027`.
_REMARK = re.compile(
    r"(?<=\s)(?:#(?! ?\d+\s*(?:[\t;|,]|$))|/[/*]|% +(?=[^\W\d]))|(?<=.)#(?= *[^\W\d])"
    r"|(?<=\d\s)#(?= ?\d+\s*$)"
)
_QUOTED = re.compile(r'(?<![^\s;|,])"[^"]*+"')
_ARROW, _NAME = r"(?:<?-{1,2}>|<?=>|[→⟶↔])", r"[^\n\t:=#%,;|]{1,200}?"
_TOWN = r"(?:[^\n\t:=,;|]|, (?!\d)){1,200}"  # as `Austin, TX` is, and no row of cells
_ARROWED = [
    re.compile(rf"(?m)^\t*+(?![ #%]*[#%]){form}[ \t]*+(?=[-+.,]?\d)")
    for form in (
        rf"({_TOWN}?)\t*(?:{_ARROW}| (?:[-–—]{{1,2}}|>|to) )\t*({_TOWN})[:=]",
        rf"({_NAME}){_ARROW}({_NAME})[\t,;]",
        rf"\(?({_NAME}),({_NAME})\)?:(?= *+[\d.]++ *+(?:#|$))",
        rf"([^\s#%]{{1,200}}?){_ARROW}(\S{{1,200}}) ",
    )
]


def without_arrows(text: str) -> str:
    """Turn lines such as `A -> B: 0.5` into cells between tabs, if most lines are such."""
    lines = [line for line in text[:10_000].split("\n") if line.strip() and line[0] not in "#%/"]
    for form in _ARROWED:
        if 2 * sum(bool(form.match(line)) for line in lines) > len(lines):
            return form.sub(lambda line: f"{line[1].strip()}\t{line[2].strip()}\t", text)
    return text


def delimiter(lines: list[str]) -> str:
    sample = [_cut(line) for line in _sample(lines)]
    sample = [_QUOTED.sub(lambda cell: re.sub("[\t;|]", ",", cell[0]), line) for line in sample]
    cells = {mark: [split(line, mark) for line in sample] for mark in DELIMITERS}
    parted = {mark: [row for row in cells[mark] if sum(map(bool, row)) > 1] for mark in cells}
    # Titles come first, so the lower half of the lines has the say.
    lower = {mark: cells[mark][len(sample) // 2 :] for mark in cells}
    for mark in DELIMITERS:
        common = 2 * sum(sum(map(bool, row)) > 1 for row in lower[mark]) > len(lower[mark])
        if common or 2 * len(parted[mark]) > len(sample):
            spacing = _only_spacing(mark, parted[mark], lower[" "])
            return " " if spacing or _spaces_explain_more(cells[mark], cells[" "], mark) else mark
    return max(DELIMITERS, key=lambda mark: len(parted[mark]))


def _cut(line: str) -> str:
    """Take off what may be a comment, unless a tab follows it, as in `Hut #A<tab>Hut #B`."""
    head = _REMARK.split(line)[0]
    return head if head and "\t" not in line[len(head) :].rstrip() else line


def _sample(lines: list[str]) -> list[str]:
    return [line[:2000] for line in islice(filter(_is_filled, lines), _SAMPLE)]


def _is_filled(line: str) -> bool:
    return bool(line.strip(DELIMITERS))


def _only_spacing(mark: str, rows: list[list[str]], spaced: list[list[str]]) -> bool:
    """Whether tabs merely align a table of words, or commas are its decimal marks."""
    words = [word for row in spaced for word in row]
    if len({len(row) for row in spaced}) > 1:
        return False
    if mark == ",":
        decimals = (is_number(word) and word[-1] != "," != word[0] for word in words if "," in word)
        return len(spaced[0]) > 2 and all(decimals)
    widths = {len(row) for row in rows}
    narrowest = min(map(len, rows[len(rows) // 2 :]))  # below any titles
    return mark == "\t" and (
        (len(widths) > 1 and len(spaced[0]) > 1 and not any(" " in "".join(row) for row in rows))
        or (len(spaced[0]) > narrowest and all(map(is_number, words)))
    )


def _spaces_explain_more(rows: list[list[str]], spaced: list[list[str]], mark: str) -> bool:
    """Whether the mark is a part of names, or the tabs stand under a header between spaces."""
    if len({len(row) for row in spaced}) > 1 or any(map(_is_header, rows)):
        return False
    return (mark == "\t" and _is_header(spaced[0])) or _recurring(spaced) > _recurring(rows)


def _recurring(rows: list[list[str]]) -> int:
    """Count the names at both ends of links. Cells that are cut wrongly seldom come again."""
    pairs = [row[:2] for row in rows if len(row) > 1 and row[0] != row[1]]
    return len({a for a, _ in pairs} & {b for _, b in pairs})


def _is_header(cells: list[str]) -> bool:
    return bool(named("source", cells) and named("target", cells))


def cut_remarks(lines: list[str], mark: str, reading: Reading) -> None:
    """Take comments off the ends of rows, unless they hold cells or are part of a name."""
    marked = {i: found for i, line in enumerate(lines) if (found := _remark(line))}
    if not marked:
        return
    plain = [
        split(line.rstrip(DELIMITERS), mark)
        for line in _sample([s for s in lines if not _remark(s)])
    ]
    widths = [len(row) for row in plain[len(plain) // 2 :]] or [2]
    firsts = {cell for line in lines for cell in split(line, mark)[: max(1, min(widths) - 1)]}
    in_names = any("#" in cell for cell in firsts)
    names = set() if in_names else firsts.union(*plain)
    kept, sure = {}, set()
    for i, start in marked.items():
        text = lines[i][:start].rstrip(DELIMITERS)
        cells, whole = split(text, mark), split(lines[i].rstrip(DELIMITERS), mark)
        width = max(widths) if _is_header(cells) else min(widths)  # as in `from,to,# of channels`
        if len(cells) < 2 or len(cells) < min(width, len(whole)):
            continue
        # `Hut #A` may be a name, unless `Hut` is one. `Hut # A` is none, unless cells follow it.
        left, cell = cells[-1], whole[min(len(cells), len(whole)) - 1]
        is_spaced = lines[i][start + 1 : start + 2] in " /*"
        is_apart = left == cell or (is_number(left) and cell not in firsts)
        if is_apart or not (cell in firsts or is_number(lines[i][start + 1 :].strip())):
            kept[i] = text
            sure |= {i} if is_apart or is_spaced or left in names else set()
    # One sure comment shows that the file has them, unless some names have such a mark too.
    cut = [i + 1 for i in kept if i in sure or (sure and not in_names)]
    for number in cut:
        lines[number - 1] = kept[number - 1]
    if cut:
        reading.notices.append(
            f"Skipped the comment at the end of line {list_some(cut)}. If it is part of a cell, "
            "put that cell in double quotes."
        )


def _remark(line: str) -> int | None:
    """Return where a comment may start, outside quotation marks."""
    if "#" in line or "/" in line or "%" in line:
        for found in islice(_REMARK.finditer(line), 10):
            if not (line.count('"', 0, found.start()) % 2 or line.count('"', found.start()) % 2):
                return found.start()
    return None


def align(lines: list[str], mark: str, reading: Reading) -> None:
    """Rewrite the rows of a list that mix `mark` with other separators, or use another."""
    sample = _sample(lines)
    if not sample or max(len(split(line, mark)) for line in sample) > _WIDEST:
        return
    full = {len(row) for line in sample if any((row := split(line, mark))[-1:])}

    def bare(line: str) -> str:
        """Marks at a row's end are empty cells only if they make it as wide as a full row."""
        cut = line.rstrip(DELIMITERS)
        return line if cut == line or len(split(line, mark)) in full else cut

    changed = []
    for others in _MIXED:
        sample = list(map(bare, _sample(lines)))
        rows, pieces = [split(line, mark) for line in sample], [_pieces(s, others) for s in sample]
        widths = Counter(len(row) for row in pieces)
        width = max(widths, key=lambda count: (widths[count], count))
        fitting = [new if len(new) == width else old for old, new in zip(rows, pieces, strict=True)]
        header = next(filter(_is_header, rows), None)
        if rows == fitting or not 1 < width <= _WIDEST or (header and header not in fitting):
            continue
        # Cut that way, more names must come again, or a header or a column of numbers appear.
        signs = [_recurring, _is_headed, *[_ends_in_numbers] * (others is not _MIXED[-1])]
        gains = any(sign(fitting) > sign(rows) for sign in signs)
        is_unsure = not (gains or header or _recurring(rows) or any(map(_ends_in_number, rows)))
        if is_unsure and _ends_in_numbers(fitting) and rows[0][0] == fitting[0][0]:
            reading.notices.append(
                f"Kept the number that ends each row in a name, as in {rows[0][-1]!r:.60}. If it "
                f"is a cell, put {mark!r} between all cells."
            )
        for i, line in enumerate(map(bare, lines) if gains else ()):
            if len(cells := _pieces(line, others)) == width > len(split(line, mark)):
                lines[i] = mark.join(f'"{cell}"' if mark in cell else cell for cell in cells)
                changed.append(i + 1)
    if changed:
        reading.notices.append(
            f"Took different separators to mean the same on line {list_some(sorted(changed))}. "
            "If one is part of a name, put the name in double quotes."
        )


def _pieces(line: str, separators: re.Pattern[str]) -> list[str]:
    cells = stripped(separators.split(line.strip()))
    return cells if all(cells) and '"' not in line else [line]


def _is_headed(rows: list[list[str]]) -> int:
    return _is_header(rows[0]) and len(rows[0]) == len(rows[-1])


def _ends_in_numbers(rows: list[list[str]]) -> int:
    return all(map(_ends_in_number, rows[_is_header(rows[0]) :]))


def _ends_in_number(row: list[str]) -> bool:
    return len(row) > 2 and is_number(row[-1])


def split(line: str, mark: str) -> list[str]:
    if mark != " ":
        try:
            return stripped(next(csv.reader([line], delimiter=mark, skipinitialspace=True), []))
        except csv.Error:
            return [line]
    line = line.partition(" # ")[0]
    if line.isascii() and '"' not in line:
        return line.split()
    # No-break spaces stay: they group digits.
    return stripped([a or b for a, b in re.findall(r'"([^"]*)"|([^ \t\u3000]+)', line)])


def stripped(cells: list[str]) -> list[str]:
    return list(map(str.strip if "".join(cells).isascii() else as_it_looks, cells))
