"""Where a sender keeps each part of a fix, and in which unit."""

from typing import Annotated, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

METRES_A_SECOND = {"mps": 1.0, "kmh": 1 / 3.6, "mph": 0.44704, "knots": 1852 / 3600}


def _check_path(path: str) -> str:
    if path.lower() in ("@header.authorization", "@query.token"):
        raise ValueError(f"{path} holds the feed's secret")
    return path


_Path = Annotated[str, Field(min_length=1), AfterValidator(_check_path)]
# The first of several paths that has a value is used.
Paths = Annotated[
    list[_Path], BeforeValidator(lambda paths: [paths] if isinstance(paths, str) else paths)
]


class Layout(BaseModel):
    """The paths and units of a fix in a message.

    Paths start at the top of the message. Each entry of a list on the way to `lat` is one fix.
    """

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    device_id: Paths = []
    lat: Paths = []
    lon: Paths = []
    time: Paths = []
    speed: Paths = []
    heading: Paths = []
    accuracy: Paths = []
    valid: Paths = []
    speed_unit: Literal["mps", "kmh", "mph", "knots"] = "mps"
    degrees_per_unit: Annotated[float, Field(gt=0)] = 1
    time_format: str | None = None
    time_optional: bool = False
    fix_optional: bool = False

    def overridden_by(self, other: Layout) -> Layout:
        """Return this layout with the fields that `other` sets. A time named there must exist."""
        given = {name: getattr(other, name) for name in other.model_fields_set}
        if "time" in given:
            given.setdefault("time_optional", not other.time)
        return self.model_copy(update=given)
