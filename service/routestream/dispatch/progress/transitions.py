"""The phases of a vehicle's progress, as one table."""

from enum import Enum, auto
from typing import Final

from routestream.dispatch.model.vehicle import Phase


class Move(Enum):
    """What a vehicle can do, whether a report, a fix or the clock says so."""

    SET_OFF = auto()
    """It leaves for a stop."""
    ARRIVE = auto()
    BEGIN_HERE = auto()
    """It begins a break, or a stop at the depot where it stands."""
    FINISH = auto()
    FINISH_LOADED = auto()
    """It finishes a depot stop with goods aboard, and so is expected to leave."""
    ABANDON = auto()
    """It gives up its current stop, and stands where it has got to."""
    REDIRECT = auto()
    """Its current stop is exchanged for another, with no step of the driver's."""
    PARK = auto()
    """It is at its end, or back at its start."""
    UNPARK = auto()
    """It is on duty, with no stop to go to yet."""


TRANSITIONS: Final[dict[Phase, dict[Move, Phase]]] = {
    Phase.PARKED: {
        Move.SET_OFF: Phase.DRIVING,
        Move.BEGIN_HERE: Phase.PREPARING,
        Move.PARK: Phase.PARKED,
        Move.UNPARK: Phase.WAITING,
    },
    Phase.PREPARING: {
        Move.FINISH: Phase.PARKED,
        Move.FINISH_LOADED: Phase.WAITING,
        Move.ABANDON: Phase.PARKED,
        Move.REDIRECT: Phase.PREPARING,
    },
    Phase.WAITING: {
        Move.SET_OFF: Phase.DRIVING,
        Move.BEGIN_HERE: Phase.WORKING,
        Move.REDIRECT: Phase.DRIVING,
        Move.PARK: Phase.PARKED,
        Move.UNPARK: Phase.WAITING,
    },
    Phase.DRIVING: {
        Move.ARRIVE: Phase.WORKING,
        Move.ABANDON: Phase.WAITING,
        Move.REDIRECT: Phase.DRIVING,
    },
    Phase.WORKING: {
        Move.FINISH: Phase.WAITING,
        Move.FINISH_LOADED: Phase.WAITING,
        Move.ABANDON: Phase.WAITING,
        Move.REDIRECT: Phase.WORKING,
    },
}


def phase_after(phase: Phase, move: Move) -> Phase:
    """The phase that a move leads to. A move that the table lacks is a fault of the program."""
    try:
        return TRANSITIONS[phase][move]
    except KeyError:
        raise RuntimeError(f"a vehicle that is {phase.name} cannot {move.name}") from None
