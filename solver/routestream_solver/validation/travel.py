"""Checking travel and traffic."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from routestream_solver.jit.rows import zeros
from routestream_solver.plan.records import Point, Profile, TrafficPeriod
from routestream_solver.problem import NO_LIMIT, Matrices, Points, ProblemError
from routestream_solver.solution import Integers
from routestream_solver.validation.columns import Arrays, fraction, numbers, refuse, rows, whole

LARGEST_CELL = 2**31 - 1
_NO_CELLS = np.zeros((0, 0), np.int32)


def _matrix(name: str, value: object) -> NDArray[np.int32]:
    array = numbers(name, value)
    if array.ndim != 2 or array.shape[0] != array.shape[1]:
        raise ProblemError(f"{name}: must be square, not of shape {array.shape}")
    if array.dtype != np.int32:
        array = whole(name, array, 0, LARGEST_CELL)
    return np.require(array, np.int32, ["C", "A"])


def _read_matrices(name: str, travel: Matrices, arrays: Arrays) -> int:
    distances = durations = _matrix(f"{name}.distance", travel.distance)
    if travel.duration is not None:
        durations = _matrix(f"{name}.duration", travel.duration)
        if durations.shape != distances.shape:
            raise ProblemError(f"{name}.duration: is {durations.shape}, not {distances.shape}")
    arrays.update(distances=distances, durations=durations, matrix_width=len(distances))
    arrays.update(has_durations=durations is not distances, points=zeros(Point, 0))
    arrays.update(pace=1.0, rounding=0.0)
    return len(distances)


def _read_points(name: str, travel: Points, arrays: Arrays) -> int:
    given: NDArray[Any] = numbers(f"{name}.coordinates", travel.coordinates)
    if given.size == 0:
        given = np.zeros((0, 2))
    if given.ndim != 2 or given.shape[1] not in (2, 3):
        raise ProblemError(f"{name}.coordinates: must be rows of 2 or 3, not {given.shape}")
    points = zeros(Point, len(given))
    cells = points.view(np.float64).reshape(-1, 3)
    cells[:, : given.shape[1]] = given
    refuse(f"{name}.coordinates", ~(np.abs(cells) <= NO_LIMIT), cells, f"is not within {NO_LIMIT}")
    pace = fraction(f"{name}.pace", travel.pace, 0, NO_LIMIT)
    rounding = fraction(f"{name}.rounding", travel.rounding, 0, 1)
    arrays.update(points=points, pace=pace, rounding=rounding, has_durations=pace != 1)
    arrays.update(distances=_NO_CELLS, durations=_NO_CELLS, matrix_width=0)
    return len(points)


def read_travel(name: str, travel: object, arrays: Arrays) -> int:
    """Checks one way to travel, and returns its number of places."""
    arrays["travel_name"] = name
    if isinstance(travel, Matrices):
        return _read_matrices(name, travel, arrays)
    if isinstance(travel, Points):
        return _read_points(name, travel, arrays)
    raise ProblemError(f"{name}: must be Matrices or Points, not {type(travel).__name__}")


def read_profiles(given: object, place_count: int, arrays: Arrays) -> None:
    """Checks the further ways to travel. `profile_travel` keeps their arrays alive."""
    if not isinstance(given, Sequence):
        raise ProblemError("profiles: must be a list of Matrices or Points")
    profiles, kept = zeros(Profile, len(given)), []
    for index, each in enumerate(given):
        travel: Arrays = {}
        if (count := read_travel(f"profiles[{index}]", each, travel)) != place_count:
            raise ProblemError(f"profiles[{index}]: has {count} places, not {place_count}")
        for name in profiles.dtype.names or ():
            value = travel[name]
            profiles[name][index] = value.ctypes.data if isinstance(value, np.ndarray) else value
        kept.append(travel)
    arrays.update(profiles=profiles, profile_travel=kept)


def read_traffic(traffic: object, arrays: Arrays) -> None:
    """Checks the traffic periods, and writes them in order."""
    given = rows("traffic", traffic, 3)
    times, factors = whole("traffic", given[:, :2], -NO_LIMIT), given[:, 2]
    refuse("traffic", ~((factors >= 0.001) & (factors <= 1000)), factors, "is not 0.001 to 1000")
    refuse("traffic", times[:, 1] < times[:, 0], times[:, 1], "ends it before it starts")
    order = np.lexsort((times[:, 1], times[:, 0]))
    overlaps = np.zeros(len(order), np.bool_)
    overlaps[order[1:]] = times[order[1:], 0] < times[order[:-1], 1]
    refuse("traffic", overlaps, times[:, 0], "starts it within another period")
    traffic = zeros(TrafficPeriod, len(order))
    traffic["start"], traffic["end"], traffic["factor"] = (
        times[order, 0],
        times[order, 1],
        factors[order],
    )
    arrays.update(traffic=traffic, traffic_count=len(traffic))


def sort_for_sweep(arrays: Arrays) -> None:
    """Sorts the stops along one axis. A matrix has none, so there all stops are level."""
    sweep = arrays["sweep"]
    along = np.zeros(len(sweep))
    if len(sweep) and not arrays["matrix_width"]:
        cells = arrays["points"].view(np.float64).reshape(-1, 3)
        axes = cells[arrays["nodes"]["place"][: len(sweep)]].T
        along = max(axes, key=np.std)
    sweep["stop"] = order = np.argsort(along, kind="stable")
    sweep["along"] = along[order]
    arrays["stops"]["sweep_index"][order] = np.arange(len(sweep))


def _longest_leg(travel: Arrays, places: Integers) -> tuple[float, float]:
    if not travel["matrix_width"]:
        cells = travel["points"].view(np.float64).reshape(-1, 3)[places]
        length = float(np.linalg.norm([np.ptp(axis) for axis in cells.T])) + 1
        if max(length, length * travel["pace"]) > 4 * NO_LIMIT:
            raise ProblemError(
                f"{travel['travel_name']}: places are further than {NO_LIMIT} apart;"
                " use larger units"
            )
        return length, length * travel["pace"] + 1
    used = np.unique(places)
    longest = []
    for name in ("distance", "duration"):
        cells = travel[f"{name}s"][: used[-1] + 1, : used[-1] + 1]
        if cells.min() < 0:
            named = np.zeros(len(cells), np.bool_)
            named[used] = True
            refuse(
                f"{travel['travel_name']}.{name}",
                (cells < 0) & named & named[:, None],
                cells,
                "is negative",
            )
        longest.append(float(cells.max()))
    return longest[0], longest[1]


def longest_leg(arrays: Arrays, places: Integers) -> tuple[float, float]:
    """A bound on any distance and duration between these places. For matrices it is O(places²)."""
    if not len(places):
        return 0.0, 0.0
    legs = [_longest_leg(travel, places) for travel in (arrays, *arrays["profile_travel"])]
    return max(length for length, _ in legs), max(drive for _, drive in legs)
