"""What people call things in column headers and attribute names, and how they spell values."""

import math
import re
import reprlib
import unicodedata
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any, TypeVar

from waveplace._base.errors import WaveplaceError

Name = TypeVar("Name")

_PLACE = "(?:node|site|city|vertex|station|end|point|pop|location|town|router|roadm)"
_END = f"(?:{_PLACE}|id|name|index|code)*"
_LINK = "(?:link|edge|fibre|fiber|span|route)?"
_WHOLE = "(?:link|edge|fibre|fiber|route)?"  # a span may be only a part, between two amplifiers
_KIND = (
    "(?:total|overall|actual|real|measured|estimated|physical|optical|geographic|requested|required"
    "|link|edge|fibre|fiber|span|route|path|cable|duct|line|section|segment|service|data|of)*"
)
_KM = "(?:in)?(?:kms?|m|mi|miles|met(?:er|re)s|kilomet(?:er|re)s)?"
_RATE = "(?:value)?(?:in)?(?:erl|erlangs?|[kmgt]bps)?"
_NOT_OF_A_LINK = (
    "wave|max|min|avg|average|mean|limit|queue|packet|prefix|db|ps|per|cost|unit"
    "|mark|post|patch|slack|jumper|drum|reel|spacing|reach"
)
_EXTENT = "length|dist$|distance|km|kilom|mileage|länge"
_COUNT = "n|nb|no|nr|num|number|count|anzahl"
_MANY = (
    "(?:link|total|max|maximum|lit|active|installed|equipped|supported|usable|parallel|available"
    f"|capacity|of|{_COUNT})*"
)
_EACH = f"{_MANY}(?:(?:per)?(?:fibre|fiber|pair|link|direction))*"
_SLOT = "(?:[cd]?wdm|optical|frequency|freq|spectrum|spectral)?(?:wavelength|channel|slot|lambda|λ)"
_FIBRE = "(?:fibre|fiber)"
_MEAN = "(?:mean|avg|average|call|request|connection)*"
_WHEN = f"{_MEAN}(?:(?:in|per)?(?:s|sec|seconds?|min|minutes?|h|hours?))?"
_CALL = (
    "(?:circuit|service|demand|request|connection|lightpath|channel|wavelength|lambda|unit|wave"
    "|link|port|flow)"
)
_NEEDED = "(?:total|required|requested|needed|ordered)?"
_AXIS = "(?:node|site|pos|position|coord|coordinate|deg|degrees|dd|km|m)*"

# Each role's spellings, the most telling first.
_SPELLINGS = {
    "source": (
        f"{_END}(?:source|src|from|origin|orig|start|ingress|tail){_END}",
        "von|quelle|origen|origem|origine|始点|起点|送信元",
        f"{_PLACE}{_END}(?:a|1|i|u){_END}|a{_PLACE}{_END}|u",
    ),
    "target": (
        f"{_END}(?:target|tgt|dst|dest|destination|to|sink|egress|head){_END}",
        "nach|ziel|destino|終点|宛先",
        f"{_PLACE}{_END}(?:b|z|2|j|v){_END}|[bz]{_PLACE}{_END}|v|end(?:node|site|city)?",
    ),
    "length": (
        f"{_WHOLE}(?:length|len){_KM}",
        f"{_WHOLE}dist{_KM}",
        f"{_WHOLE}distance{_KM}",
        "kms?|kilomet(?:er|re)s|miles|l(?:ä|ae)nge|entfernung|longueur|dist[aâ]ncia|距離"
        "|distanza?|lunghezza|comprimento|afstand|lengte|długość|длина|长度|距离",
        f"(?!.*span){_KIND}(?:length|len|dist|distance|kms?){_KIND}{_KM}",
        f"(?!.*(?:{_NOT_OF_A_LINK}|span)).*(?:length|distance){_KM}",
        f"{_KIND}(?:length|len|dist|distance|kms?){_KIND}{_KM}",
        "weight",
    ),
    # Taken for a length only where nothing else is, and with a notice.
    "extent": (f"(?!.*(?:{_NOT_OF_A_LINK}))(?:.*(?:{_EXTENT}).*|{_LINK}size)",),
    "wavelengths": (
        f"(?!.*available){_MANY}{_SLOT}s{_EACH}",
        f"{_MANY}{_SLOT}(?:s{_EACH}|{_COUNT}|capacity)|(?:{_COUNT})(?:of)?{_SLOT}",
        f"{_MANY}(?:waves|chs|fsus|wellenlängen|kanäle|canaux|canales|longueursdonde)|波長数",
    ),
    # A `fibre count` is that of a cable's strands, of which few may be lit.
    "fibres": (
        f"(?=.*(?:lit|active|inuse)){_MANY}(?:{_FIBRE}s?|pairs?)+(?:inuse)?{_EACH}",
        f"{_MANY}{_FIBRE}s?pair(?:s{_EACH}|count)|faserpaare",
        f"{_MANY}{_FIBRE}s{_EACH}|(?:n|nb|num){_FIBRE}|{_FIBRE}num",
        "qty|quantity|multiplicity|parallellinks",
    ),
    "status": (
        f"{_LINK}(?:oper|operational|operating|admin|administrative|lifecycle|service|build)?status",
        f"{_LINK}(?:oper|operational|operating|admin|administrative|lifecycle|service)?state",
        "lifecycle|(?:is)?(?:up|active|enabled|included?|operational|inservice)",
    ),
    "length unit": ("(?:length|len|dist|distance)units?", "units?"),
    "load": (
        "erl|erlangs?",
        f"(?:offered|traffic)?load{_RATE}",
        f"(?:offered)?traffic{_RATE}|verkehr|tr[aá]fico|trafic|トラ(?:フィ|ヒ)ック|呼量",
        f"(?:traffic)?demands?{_RATE}",
    ),
    "amount": (
        f"(?:value|volume|amount|rate|bitrate|bandwidth|bw|flow|weight){_RATE}|[kmgt]bps",
        f"{_KIND}(?:volume|rate|bitrate|bandwidth|load|traffic|demand){_RATE}",
        ".*(?:[kmgt]b(?:ps|its?|itps|s)|erlangs?)",
    ),
    # One of several columns of loads, such as `Gbps 2027`.
    "series": (
        ".*(?:[kmgt]b(?:ps|it|s)|erl|load|traffic|demand|bandwidth|volume).*|bw\\d+",
        "reverse|return|backward",
    ),
    "arrival rate": (f"{_MEAN}(?:arrivals|arrivalrate){_WHEN}|(?:call|request)rate|lambda|λ",),
    "arrival gap": (f"{_MEAN}interarrival(?:time)?{_WHEN}",),
    "holding rate": (f"{_MEAN}(?:hold|holding|service|departure)rate{_WHEN}|mu|μ",),
    "holding time": (f"{_MEAN}(?:(?:hold|holding|service)time|holding|duration){_WHEN}",),
    "unit": ("(?:load|traffic|demand|rate)?units?",),
    "quantity": (
        f"{_NEEDED}(?:quantity|qty|count|multiplicity|multiplier|anzahl|menge|quantité|cantidad"
        f"|units|num(?:ber)?|n|howmany){_NEEDED}\\d*",
        f"(?:(?:{_COUNT}|quantity|qty)(?:of)?|of){_CALL}s?|{_CALL}s?(?:count|quantity|qty)",
        f"{_NEEDED}(?:(?:circuit|service|connection|lightpath|channel|wavelength|lambda|wave"
        f"|instance)s|copies){_NEEDED}",
    ),
    "direction": (
        "(?:is)?(?:bidi|bidir|bidirectional|bidirektional|twoway|bothways|bothdirections|symmetric)",
        "(?:is)?(?:full)?duplex|(?:traffic|demand|service)?(?:dir|direction|directionality)",
    ),
    "one way": ("(?:is)?(?:unidirectional|oneway|simplex|directed)",),
    # What tells the rows of one network, or of one forecast, from another's.
    "network": ("(?:network|topology|graph)(?:id|name|code)?",),
    "version": (
        "(?:plan|planning|forecast|fiscal|traffic|demand|growth|time)?(?:year|yr|fy|scenario|case"
        "|variant|option|version|period|horizon|quarter|month|week|day|date|hour|time|timestamp|snapshot"
        "|interval|forecast|layer|alternative|phase|jahr|szenario|année|año|年度?)(?:id|name)?"
        "|timeslot",
    ),
    "no load": (
        f"(?:{_CALL}|route|path|flow|traffic|order|row|serial|customer)?(?:id|uid|no|nr|index)",
        ".*(?:priority|cost|price|latency|delay|hops|class|type|name|reach|length|distance)",
    ),
    "service name": (
        f"{_CALL}?(?:name|label)|nom|nombre|nome|bezeichnung|名前|名称",
        f"(?:{_CALL}|order)?(?:id|uid|ref|reference|code)|service|circuit|connection|cid",
    ),
    "service rate": (
        f"(?:{_CALL}|client|line|bit|data|requested|required)*"
        f"(?:rates?|bandwidth|bw|speed|capacity|size)(?:each|per{_CALL})?{_RATE}",
        "(?:traffic|demand|volume|load|throughput)?(?:in)?[kmgt]b(?:ps|its?|itps|s)(?:each)?",
    ),
    "protection": (
        f"{_CALL}?(?:protection|protected|prot|resilience|resiliency|survivability|recovery"
        "|restoration|redundancy)(?:class|type|scheme|level|mode)?",
    ),
    "max length": (
        f"max(?:imum)?{_KIND}(?:length|len|dist|distance|kms?){_KM}",
        f"{_KIND}(?:length|distance|km)(?:limit|max){_KM}",
    ),
    "link": (f"(?=.){_LINK}(?:id|name|code|no|nr|number)?",),
    "name": (
        f"{_PLACE}?(?:label|name)|nom|nombre|nome|名前|名称",
        "node|site|city|town|location|place|station|ort|stadt|地点|都市",
    ),
    "id": (f"{_PLACE}?id", "uid|key|code"),
    "junction": ("hyperedge",),
    "longitude": (f"{_AXIS}(?:longitude|long|lon|lng){_AXIS}|längengrad|longitud|経度",),
    "latitude": (f"{_AXIS}(?:latitude|lat){_AXIS}|breitengrad|latitud|緯度",),
    "x": (f"{_AXIS}(?:x|easting){_AXIS}",),
    "y": (f"{_AXIS}(?:y|northing){_AXIS}",),
}
_RULED_OUT = {
    "extent": "b(?:ps|it)|erl|hz|%|/",
    "wavelengths": "used|in.use|free|spare|occupied",
    "amount": "hz",
    "series": "hz",
    "fibres": "dark|unlit|strand|cable|free|spare",
}

MISSING = frozenset(["", "nan", "na", "<na>", "n/a", "null", "none"])
YES = re.compile(r"true|yes|y|1|x|✓|ja|j|wahr|oui|vrai|s[ií]")
NO = re.compile(r"false|no|n|0|nein|falsch|non|faux")
WITHDRAWN = re.compile(
    r"cancel+ed|ceased|closed|decommissioned|deleted|disabled|disconnected|discontinued|excluded?"
    r"|expired|inactive|obsolete|rejected|removed|retired|terminated|withdrawn"
)
# A short name is a unit only alone, or after a bracket or a word that calls for one.
_LENGTH_UNITS = {
    name: re.compile(
        rf"(?:{spelt})(?![a-z])|\A(?:{short})\Z"
        rf"|(?:[(\[/]|\bin|\b[xy]|(?:east|north)ing|len|lengths?|reach|dist|distances?)"
        rf"\W*(?:in ?)?(?:{short})\b"
    )
    for name, spelt, short in (
        ("km", "kilomet(?:er|re)s?|kms?", "km"),
        ("metres", "(?<!dia|ara|eri)met(?:er|re)s?", "m"),
        ("miles", "miles|mileage|meilen", "mi|mile"),
        ("feet", "feet", "ft"),
    )
}
KM_IN = {"km": 1, "metres": 1e-3, "miles": 1.609344, "feet": 3.048e-4}
_BRACKETED_END = re.compile(rf"(?=.*(?:{_PLACE}|code|name)).*[(\[]([abz12])[)\]]")

# The words that tell a source's heading from its own target's.
_OPPOSITES = (
    ("source|src|origin|orig", "target|tgt|destination|dest|dst|sink"),
    ("from", "to"),
    ("start", "end"),
    ("ingress", "egress"),
    ("tail", "head"),
    ("von", "nach"),
    ("quelle", "ziel"),
    ("origen|origem|origine", "destino|destination"),
    ("始|起|送信元", "終|宛先"),
    ("a", "b|z"),
    ("1", "2"),
    ("i", "j"),
    ("u", "v"),
)


def named(role: str, names: Iterable[Name]) -> list[Name]:
    """Return the names that spell `role`, the most telling first."""
    ranks = {name: rank for name in names if (rank := _rank(role, str(name))) is not None}
    return sorted(ranks, key=ranks.__getitem__)


def attribute(attributes: Mapping[Any, Any], role: str) -> Any:
    """Return the value under the most telling name for `role`, or None."""
    name = attribute_name(role, tuple(attributes))
    return None if name is None else attributes[name]


def length_unit(heading: object) -> str | None:
    """Return the unit of length that a heading or a title names, as `KM_IN` spells it."""
    text = loosely(heading)[:200]
    return next((unit for unit, spelling in _LENGTH_UNITS.items() if spelling.search(text)), None)


@lru_cache(maxsize=256)  # the records of a file share their names
def attribute_name(role: str, names: tuple[Any, ...]) -> Any:
    found = named(role, names)
    if role in ("id", "source", "target"):
        # A format's own `id` or `src` outranks an attribute such as `node_id` or `from_city`.
        found.sort(key=lambda name: (name != role, _rank(role, str(name)), len(str(name))))
    return found[0] if found else None


@lru_cache(maxsize=4096)
def _rank(role: str, name: str) -> int | None:
    name = without_path(name)
    if len(name) > 60 or not any(map(str.isalpha, name)):
        return None
    if role in _RULED_OUT and re.search(_RULED_OUT[role], name.lower()):
        return None
    # Brackets mostly hold a unit, but in `Node (A)` or `Fibres (lit)` they hold the meaning.
    for text in [squashed(name), _run_together(name)][:: -1 if role == "fibres" else 1]:
        for rank, pattern in enumerate(_SPELLINGS[role]):
            if re.fullmatch(pattern, text):
                return rank
    if role in ("source", "target") and (end := _BRACKETED_END.fullmatch(loosely(name))):
        return len(_SPELLINGS[role]) if (end[1] in "a1") == (role == "source") else None
    return None


def squashed(name: str) -> str:
    return re.sub(r"\(.*\)|\[.*\]|[\W_]", "", loosely(without_path(name)))


def without_path(heading: str) -> str:
    """Nested lists that were made flat have headings such as `spans/0/start`."""
    return re.sub(r"\A(?:\w++/\d++/)++", "", heading)


def _run_together(name: str) -> str:
    return re.sub(r"[\W_]", "", loosely(name))


def is_plainly(role: str, name: str) -> bool:
    """Whether a name has the most telling spelling of `role`."""
    return _rank(role, name) == 0


def are_equally(role: str, first: str, second: str) -> bool:
    """Whether neither of two names for `role` is more telling than the other."""
    return _rank(role, first) == _rank(role, second)


def are_opposites(source: str, target: str) -> bool:
    """Whether two headings differ only in the end they name, as `From City` and `To City` do."""
    return any(
        re.fullmatch(rf"(.*)(?:{a})(.*) \1(?:{b})\2", f"{spell(source)} {spell(target)}")
        for spell in (squashed, _run_together)
        for a, b in _OPPOSITES
    )


def are_axes(first: str, second: str) -> bool:
    """Whether two headings name a source and a target, in either order."""
    return all(named(role, [first, second]) for role in ("source", "target"))


def as_it_looks(text: str) -> str:
    """Remove differences that the eye cannot see: padding, and how accents and spaces are coded."""
    return unicodedata.normalize("NFC", text).replace("\u00a0", " ").strip().strip("\0\u200b")


@lru_cache(maxsize=2**15, typed=True)  # a table names each node many times
def loosely(name: object) -> str:
    """Return a name without what typing varies: case, spacing, a closing stop or ".0"."""
    text = unicodedata.normalize("NFKC", str(name)).casefold().replace("_", " ")
    return " ".join(text.split()).removesuffix(".0").rstrip(".")


def to_number(value: object, what: str) -> float:
    """Return a finite number, which a file may have stored as text."""
    try:
        number = math.nan if isinstance(value, bool) else float(value)  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not math.isfinite(number):
        shown = "missing" if value is None else reprlib.repr(value)
        raise WaveplaceError(f"{what} is {shown}. Give a finite number, such as 12.5.")
    return number


def is_missing(value: object) -> bool:
    """Whether a value says that there is none, as None, NaN and their spellings do."""
    return value is None or str(value).strip().lstrip("+-").lower() in MISSING


def is_true(flag: object) -> bool:
    return str(flag).strip().lower() in ("true", "1", "1.0", "yes")
