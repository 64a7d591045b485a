"""Up to format version 4, a curve's point that had no forecast held NaN, and stored it as null."""

from waveplace._base.plain import Document


def with_former_forecasts(document: Document) -> Document:
    """Spell each such NaN out, since null now stands for None."""
    if document.get("format") != "waveplace-curve":
        return document
    points = [x | {"forecast": "nan"} if x["forecast"] is None else x for x in document["points"]]
    return document | {"points": points}
