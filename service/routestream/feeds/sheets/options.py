"""What a user can say to settle a sheet's ambiguities."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Literal
from zoneinfo import ZoneInfo


@dataclass(frozen=True)
class SheetOptions:
    """How to read a sheet. Each field is a flag of `routestream import`."""

    fleet_id: str = "default"
    zone: ZoneInfo | None = None
    day: date | None = None
    day_first: bool | None = None
    second_pass: bool | None = None
    """Which pass through an hour that a clock change repeats."""
    decimal_mark: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    """A header, and the header to read it as."""
    small_hours: Literal["am", "pm"] | None = None
    """Which half of the day `1-3` is in."""
    dated_ids: bool = False
    """Add each order's day to its id, for standing orders that keep their numbers."""
    shared_columns: bool = False
    """`columns` is for several sheets, so this one may lack some of its headers."""


class Unsettled(ValueError):
    """A cell has several readings. One flag settles it for all rows, so it is reported once."""

    def __init__(self, cause: str, flag: str) -> None:
        super().__init__(f"{cause}; pass {flag}")
        self.flag = flag
