"""What a column can mean, and the headers that say so."""

import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

from routestream.feeds.sheets.units import ASSUMED, UNITS

_BRACKETS = re.compile(r"\(.*?\)|\[.*?\]")
_CAMEL = re.compile(r"(?<=[a-z])(?=[A-Z])")
_NUMBERED = re.compile(r"(\D+)([1-3])(\D*)")
_REPEATABLE = ("window", "shift")
# Words that add nothing to the header of a time, a duration or a coordinate.
_FILLERS = re.compile(
    "requested|preferred|required|booked|agreed|customer|cust|client|site|store|shop|"
    "est|estimated|expected|approx|daily|driver|van|vehicle|of|the|at"
)
_LOOSE_MEASURES = ("time", "duration", "degrees")
_LOOSE_RANK = 1000
_DIMENSIONS = {
    "kg": "weight mass totalweight grossweight gewicht poids peso wt wgt grosswt totalwt netweight",
    "m3": "volume totalvolume cube volumen vol",
    "pallets": "pallets pallet paletten palettes",
    "parcels": "parcels packages packets pakete colis",
    "units": "units quantity qty pieces items menge",
}


class Field(NamedTuple):
    """What a column holds."""

    name: str
    measure: str
    """A key of `UNITS`, or "number", "date", "yes/no" or "text"."""
    unit: str | None = None
    rank: int = 0
    """Of two columns for one field, the lower rank is the likelier."""


def words_of(header: str) -> list[str]:
    """Return a header's words, in lower case and without accents."""
    text = unicodedata.normalize("NFKD", _CAMEL.sub(" ", header).replace("#", " no ")).casefold()
    text = "".join(c for c in text if not unicodedata.combining(c)).replace("km/h", "kmh")
    return re.findall(r"[^\W_]+", text)


def spell(
    name: str, measure: str, synonyms: str = "", prefixes: str = "", unit: str | None = None
) -> dict[str, Field]:
    """Return a field under each of its headers, which are written without spaces."""
    headers = [first + last for first in prefixes.split() or [""] for last in synonyms.split()]
    own = "".join(words_of(name))
    spellings = dict.fromkeys([own, *headers])
    return {
        header: Field(name, measure, None if header == own else unit, rank)
        for rank, header in enumerate(spellings)
    }


class Vocabulary:
    """The headers of one kind of sheet. `amount_words` start the header of a load or a capacity."""

    def __init__(self, spellings: Iterable[dict[str, Field]], amount_words: str) -> None:
        self.headers = {header: field for part in spellings for header, field in part.items()}
        self._amount_words = amount_words.split()
        self.amount = next(iter(self._amount_words), None)

    def field_of(self, header: str) -> Field | None:
        """Return the field that a header names, if any."""
        words = words_of(header)
        field = self._named(words) or self._amount(words) or self._loosely_named(words)
        if field is None:
            # A remark in brackets may be dropped, unless it could be an unknown unit.
            words = words_of(_BRACKETS.sub(" ", header))
            field = self._named(words) or self._loosely_named(words)
            return None if field is None or field.measure in ASSUMED else field
        return field

    def _loosely_named(self, words: list[str]) -> Field | None:
        """Read "Window 2 start" as a further window, and "Customer closing time" as "Closing"."""
        if numbered := _NUMBERED.fullmatch(" ".join(words)):
            field = self._named(f"{numbered[1]} {numbered[3]}".split())
            if field and field.measure == "time" and any(w in field.name for w in _REPEATABLE):
                nth = "" if numbered[2] == "1" else f"_{numbered[2]}"
                return field._replace(name=field.name + nth)
        core = [word for word in words if not _FILLERS.fullmatch(word)]
        for attempt in (core, [word for word in core if word not in ("time", "times")]):
            if (field := self._named(attempt)) and field.measure in _LOOSE_MEASURES:
                return field._replace(rank=field.rank + _LOOSE_RANK)
        return None

    def _named(self, words: list[str]) -> Field | None:
        if field := self.headers.get("".join(words)):
            return field
        rest, unit = _without_unit(words)
        field = self.headers.get("".join(rest))
        if field and unit in UNITS.get(field.measure, ()):
            return field._replace(unit=unit)
        return None

    def _amount(self, words: list[str]) -> Field | None:
        if self.amount is None:
            return None
        rest = [word for word in words if word not in self._amount_words]
        bare, unit = _without_unit(rest)
        for dimension, names in _DIMENSIONS.items():
            name, measure = f"{self.amount}.{dimension}", dimension
            if dimension not in UNITS:
                measure = "number"
            if "".join(rest) in names.split():
                return Field(name, measure)
            named = "".join(bare) in names.split() or (
                not bare and (len(unit) > 1 or rest != words)
            )
            if named and unit in UNITS.get(measure, ()):
                return Field(name, measure, unit)
        if words and not rest:
            weighs = "payload" in words
            return Field(
                f"{self.amount}.{'kg' if weighs else 'units'}", "kg" if weighs else "number"
            )
        if words and words[0] == self.amount:
            return Field(f"{self.amount}.{'_'.join(rest)}", "number")
        return None


def _without_unit(words: list[str]) -> tuple[list[str], str]:
    rest = words[:-1]
    return (rest[:-1] if rest[-1:] == ["in"] else rest), "".join(words[-1:])
