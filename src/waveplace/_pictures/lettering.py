"""Names and titles as plain text that fits, in fonts that have their letters."""

from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

from matplotlib import font_manager, rcParams
from matplotlib.axes import Axes
from matplotlib.textpath import text_to_path

from waveplace._pictures.canvas import is_narrow, size_in_points

Title: TypeAlias = Sequence[Sequence[str]]  # lines, of phrases between which a line may break


def plain(name: object, longest: int = 40) -> str:
    """Return a name on one line, short enough for a map."""
    text = " ".join("".join(c if c.isprintable() else " " for c in str(name)).split())
    return text if len(text) <= longest else text[: longest - 1] + "…"


class Lettering:
    """The user's font, followed by any installed fonts that add letters to these texts."""

    def __init__(self, texts: Iterable[str]) -> None:
        self._families = list(rcParams["font.family"])
        self._missing = set("".join(texts))
        self._missing -= _letters(font_manager.findfont(font_manager.FontProperties()))
        for family in _regular_families():
            if not self._missing:
                break
            path = font_manager.findfont(font_manager.FontProperties(family=[family]))
            if found := self._missing & _letters(path):
                self._families.append(family)
                self._missing -= found

    def can_draw(self, text: str) -> bool:
        return self._missing.isdisjoint(text)

    @property
    def style(self) -> dict[str, Any]:
        """Text properties under which a `$` or a backslash is only itself."""
        return {"fontfamily": self._families, "parse_math": False, "usetex": False}


def legend_names(names: Sequence[str]) -> dict[str, Any]:
    """Return the options of a legend under which these names are neither hidden nor maths."""
    texts = [plain(name, 70) for name in names]
    labels = [(" " * text.startswith("_") + text).replace("$", r"\$") for text in texts]
    return {"labels": labels, "family": Lettering(texts).style["fontfamily"]}


def set_title(ax: Axes, lines: Title) -> None:
    """Give each list of phrases a line, or more where the axes are narrow. No phrase is split."""
    lettering = Lettering(phrase for line in lines for phrase in line)
    room = size_in_points(ax)[0]
    size = "small" if is_narrow(ax) else "medium"
    font = ax.set_title("", fontsize=size, **lettering.style).get_fontproperties()

    def width(text: str) -> float:
        return text_to_path.get_text_width_height_descent(text, font, ismath=False)[0]

    packed = []
    for first, *rest in filter(None, lines):
        packed.append(first)
        for phrase in rest:
            if width(joined := f"{packed[-1]} {phrase}") <= room:
                packed[-1] = joined
            else:
                packed.append(phrase)
    text = "\n".join(packed)
    # Matplotlib's wrapping serves a figure that is made smaller later, but it reads $ as maths.
    ax.title.set(text=text, wrap="$" not in text)
    ax.title.set_fontsize(font.get_size_in_points() * min(1, room / max(map(width, packed))))


def _regular_families() -> list[str]:
    """Sans-serif first. Last Resort has every letter, but only as a box."""
    names = {
        font.name
        for font in font_manager.fontManager.ttflist
        if font.style == "normal" and font.weight in (400, "normal", "regular")
        if not font.name.replace(" ", "").lstrip(".").startswith(("LastResort", "cm"))
    }
    return sorted(names, key=lambda name: ("Sans" not in name, name))


def _letters(path: str) -> set[str]:
    try:
        return set(map(chr, font_manager.get_font(path).get_charmap()))
    except (OSError, RuntimeError):  # removed or damaged since Matplotlib listed it
        return set()
