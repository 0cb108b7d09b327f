"""Where and when: locations and windows."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from routestream_schemas.base import InputModel
from routestream_schemas.limits import MAX_COORDINATE_M, MAX_INDEX, MAX_WINDOWS
from routestream_schemas.scalars import NUMBER, Time
from routestream_schemas.times import format_time

Metres = Annotated[float, Field(ge=-MAX_COORDINATE_M, le=MAX_COORDINATE_M), NUMBER]


class Location(InputModel):
    """`lat` and `lon`, or `x` and `y` in metres on a plane, or an `index` into a matrix.

    Coordinates may stand beside an index.
    """

    lat: Annotated[float, Field(ge=-90, le=90), NUMBER] | None = None
    lon: Annotated[float, Field(ge=-180, le=180), NUMBER] | None = None
    x: Metres | None = None
    y: Metres | None = None
    index: Annotated[int, Field(ge=0, le=MAX_INDEX), NUMBER] | None = None

    @property
    def kind(self) -> Literal["geo", "plane", "index"]:
        """Which of the three forms this location has."""
        if self.index is not None:
            return "index"
        return "plane" if self.lat is None else "geo"

    @classmethod
    def _complete(cls, data: dict[str, Any]) -> dict[str, Any]:
        lat, lon = data.get("lat"), data.get("lon")
        numbers = isinstance(lat, int | float) and isinstance(lon, int | float)
        if numbers and 90 < abs(data["lat"]) <= 180 and abs(data["lon"]) <= 90:
            raise ValueError(f"lat {lat} is outside -90 to 90; lat and lon are probably swapped")
        return data

    @model_validator(mode="after")
    def _is_one_place(self) -> Self:
        if (self.lat is None) != (self.lon is None):
            raise ValueError("needs both lat and lon")
        if (self.x is None) != (self.y is None):
            raise ValueError("needs both x and y")
        if self.lat is not None and self.x is not None:
            raise ValueError("has lat and lon as well as x and y; give one pair")
        if self.lat is None and self.x is None and self.index is None:
            raise ValueError("needs lat and lon, or x and y, or an index")
        return self


class Window(InputModel):
    """Bounds the start of service. A side left out is open."""

    start: Time | None = None
    end: Time | None = None
    soft_end: Time | None = None
    """Service should start by then. Each hour after it costs `late_cost_per_hour`."""

    @model_validator(mode="after")
    def _runs_forward(self) -> Self:
        check_order(self.start, self.end)
        if (soft_end := self.soft_end) is not None:
            subject = f"its soft_end ({format_time(soft_end)})"
            if self.start is not None and soft_end < self.start:
                raise ValueError(f"{subject} is before its start ({format_time(self.start)})")
            if self.end is not None and soft_end > self.end:
                raise ValueError(f"{subject} is after its end ({format_time(self.end)})")
        return self


def _has_no_soft_end(window: Window) -> Window:
    if window.soft_end is not None:
        raise ValueError(
            "only the window of a request's stop can have a soft_end; "
            "to let a shift run over, give the vehicle max_overtime_s"
        )
    return window


Windows = Annotated[list[Window], Field(max_length=MAX_WINDOWS)]
HardWindow = Annotated[Window, AfterValidator(_has_no_soft_end)]


def check_order(start: float | None, end: float | None) -> None:
    """Raise ValueError if `end` is before `start`."""
    if start is not None and end is not None and end < start:
        raise ValueError(f"ends ({format_time(end)}) before it starts ({format_time(start)})")
