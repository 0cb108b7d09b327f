"""The states of a request, as one table."""

from enum import Enum, auto
from typing import Final

from routestream_schemas import RequestState


class Step(Enum):
    """What can happen to a request."""

    PLACE = auto()
    """It is put on a route."""
    SET_ASIDE = auto()
    """No vehicle can serve it for now."""
    LOAD = auto()
    UNLOAD = auto()
    """Its goods leave their vehicle unserved: they stayed at the depot, or await a transfer."""
    COMPLETE = auto()
    FAIL = auto()
    CANCEL = auto()
    EXPIRE = auto()


_WAITING: Final[dict[Step, RequestState]] = {
    Step.PLACE: "assigned",
    Step.SET_ASIDE: "unassigned",
    Step.LOAD: "aboard",
    Step.COMPLETE: "completed",
    Step.FAIL: "failed",
    Step.CANCEL: "cancelled",
}

TRANSITIONS: Final[dict[RequestState, dict[Step, RequestState]]] = {
    "pending": _WAITING,
    "assigned": _WAITING,
    "unassigned": _WAITING | {Step.UNLOAD: "unassigned", Step.EXPIRE: "expired"},
    "aboard": {
        Step.PLACE: "aboard",
        Step.LOAD: "aboard",
        Step.SET_ASIDE: "unassigned",
        Step.UNLOAD: "assigned",
        Step.COMPLETE: "completed",
        Step.FAIL: "failed",
        Step.CANCEL: "cancelled",
    },
    "completed": {},
    "failed": {},
    "cancelled": {},
    "expired": {},
}

REOPENED_BY_A_LATER_VERSION: Final[frozenset[RequestState]] = frozenset({"cancelled", "expired"})
"""Nobody has been to these, so a later version starts again from `pending`."""
