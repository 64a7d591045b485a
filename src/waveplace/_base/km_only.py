"""Random calls keep reaches in km, so all that describes them refuses modes from GNPy."""

from collections.abc import Iterator, Mapping

from waveplace._base.errors import WaveplaceError, list_some

BY_MARGIN = "by GNPy's margin"  # what a table gives as the reach of a mode from GNPy
# The flags of `design` and `cover`, which may be tried elsewhere, or as keys of a study.
GNPY_KEYS = ("modes", "mode", "equipment", "transceiver", "margin")
KM_ONLY = (
    "Only design and cover take modes from GNPy, which reach as far as they have a margin. plan, "
    "simulate and all else that takes a Problem keep reaches in km: give reach (--reach), or "
    "elastic (--elastic) with a table of modes that each have a reach."
)


def refuse_gnpy_modes(given: object) -> None:
    """Refuse such modes as objects, as they are saved, or in GNPy's own equipment file."""
    names = list(dict.fromkeys(_names(given, depth=3)))
    if names:
        raise WaveplaceError(
            f"There is no reach in km for {list_some(map(repr, names))}. {KM_ONLY}"
        )


def _names(given: object, depth: int) -> Iterator[str]:
    def member(key: str) -> object:
        return given.get(key) if isinstance(given, Mapping) else getattr(given, key, None)

    if isinstance(member("signal"), Mapping) or hasattr(member("signal"), "margins"):
        yield str(member("name"))
    elif member("type_variety") and isinstance(member("mode"), list):
        yield str(member("type_variety"))
    elif depth:
        inner = list(given.values()) if isinstance(given, Mapping) else member("modes") or given
        for each in inner if isinstance(inner, list | tuple) else ():
            yield from _names(each, depth - 1)
