"""The layout of a partition's state: each fleet's own records, and how far each has got."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from urllib.parse import unquote

import orjson

from routestream.runtime.formats import FORMAT_VERSION, check_format
from routestream.transport.interface import APPLIED_KEY
from routestream_schemas import join_key


@dataclass
class AppliedOffsets:
    """How far each fleet has got, where that is past the offset from which a recovery reads.

    Fleets share a journal but not a pace: one may wait for a search or a road server while the
    others go on.
    """

    applied: dict[str, tuple[int, int]] = field(default_factory=dict)
    """For each, the offset and the place in that record of its last applied input."""

    def forget_before(self, offset: int) -> None:
        """Drop the fleets that a recovery from `offset` would give nothing twice."""
        self.applied = {fleet: at for fleet, at in self.applied.items() if at[0] >= offset}

    def encode(self) -> bytes:
        """Return the state record."""
        return orjson.dumps({"format": FORMAT_VERSION, "applied": self.applied})


def key_prefix(fleet_id: str) -> str:
    """Return what the keys of a fleet's state records start with."""
    return join_key("fleet", fleet_id, "")


def read_state(state: Mapping[str, bytes]) -> tuple[AppliedOffsets, dict[str, dict[str, bytes]]]:
    """Return the applied offsets, and the records of each fleet under that fleet's own keys."""
    offsets = AppliedOffsets()
    if APPLIED_KEY in state:
        fields = orjson.loads(state[APPLIED_KEY])
        check_format("the stored state", fields["format"])
        offsets.applied = {fleet: (at[0], at[1]) for fleet, at in fields["applied"].items()}
    fleets: dict[str, dict[str, bytes]] = {}
    for key, value in state.items():
        if key.startswith("fleet/"):
            _, fleet_id, own_key = key.split("/", 2)
            fleets.setdefault(unquote(fleet_id), {})[own_key] = value
    return offsets, fleets
