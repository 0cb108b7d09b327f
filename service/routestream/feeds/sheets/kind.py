"""A kind of sheet."""

from collections.abc import Callable
from typing import Any, NamedTuple

from routestream.feeds.sheets.fields import Vocabulary
from routestream.feeds.sheets.header import Column
from routestream.feeds.sheets.row import Row

Fields = dict[str, Any]


class SheetKind(NamedTuple):
    """What the rows of a sheet are, and how each becomes events."""

    noun: str
    id_field: str
    vocabulary: Vocabulary
    titles: str
    """A pattern for the names that such a sheet has in a workbook."""
    build: Callable[[Row, str], list[Fields]]
    """Returns the events of a row with this id, without their fleet."""
    lacks: Callable[[list[Column]], str | None] = lambda columns: None
    """Says what these columns lack, apart from an id."""
    id_fallback: str | None = None
    """The field that serves as the id in a sheet with no id column."""
    has_metadata: bool = False
    combine: Callable[[list[Fields]], list[Fields]] = lambda events: events
    """Makes the sheet's events of its rows' events. Raises ValueError."""


def present(fields: Fields) -> Fields:
    """Return the fields that have a value."""
    return {name: value for name, value in fields.items() if value is not None}
