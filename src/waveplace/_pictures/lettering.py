"""Users' names as plain text, in fonts that have their letters."""

from collections.abc import Iterable
from typing import Any

from matplotlib import font_manager, rcParams


def plain(name: object, longest: int = 40) -> str:
    """Return a name on one line, short enough for a map."""
    text = " ".join("".join(c if c.isprintable() else " " for c in str(name)).split())
    return text if len(text) <= longest else text[: longest - 1] + "…"


def legend_text(name: str) -> str:
    """A legend would hide a name that starts with `_`, and read `$` as maths."""
    text = plain(name, 70).replace("$", r"\$")
    return f" {text}" if text.startswith("_") else text


class Lettering:
    """The user's font, followed by any installed fonts that add letters to these texts."""

    def __init__(self, texts: Iterable[str]) -> None:
        self.families = list(rcParams["font.family"])
        self._missing = set("".join(texts))
        self._missing -= _letters(font_manager.findfont(font_manager.FontProperties()))
        for family in _regular_families():
            if not self._missing:
                break
            path = font_manager.findfont(font_manager.FontProperties(family=[family]))
            found = self._missing & _letters(path)
            if found:
                self.families.append(family)
                self._missing -= found

    def can_draw(self, text: str) -> bool:
        return self._missing.isdisjoint(text)

    @property
    def style(self) -> dict[str, Any]:
        """Text properties under which a `$` or a backslash is only itself."""
        return {"fontfamily": self.families, "parse_math": False, "usetex": False}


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
