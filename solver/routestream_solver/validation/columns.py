"""Reading the caller's columns, with errors that name the field and the row."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from routestream_solver.problem import NO_LIMIT, ProblemError
from routestream_solver.solution import Integers

Arrays = dict[str, Any]
"""The workspace's fields by name, as they are filled in."""

HIGHEST_COST = 2**61


def numbers(name: str, value: object) -> NDArray[Any]:
    """The value as an array of numbers."""
    try:
        array = np.asarray(value)
    except ValueError, TypeError:
        raise ProblemError(f"{name}: its rows are not all of one length") from None
    if array.dtype.kind not in "biuf":
        raise ProblemError(f"{name}: holds something that is not a number, or is too large")
    return array


def refuse(name: str, wrong: NDArray[np.bool_], values: NDArray[Any], cause: str) -> None:
    """Raises for the first value that is marked wrong."""
    if wrong.any():
        index = np.unravel_index(wrong.argmax(), wrong.shape)
        where = f"[{', '.join(map(str, index))}]" if index else ""
        raise ProblemError(f"{name}{where}: {values[index]} {cause}")


def whole(name: str, value: object, low: int = 0, high: int = NO_LIMIT) -> Integers:
    """Whole numbers within bounds, in any shape."""
    if type(value) is int and low <= value <= high:
        return np.array(value)
    array = numbers(name, value)
    if array.dtype.kind == "f":
        refuse(name, array != np.floor(array), array, "is not a whole number; use smaller units")
    if array.size and not low <= array.min().item() <= array.max().item() <= high:
        wide = array.astype(np.float64) if array.dtype.kind != "i" else array.astype(np.int64)
        refuse(name, (wide < low) | (wide > high), array, f"is not from {low} to {high}")
    return array.astype(np.int64, copy=False)


def scalar(name: str, value: object, low: int = 0, high: int = NO_LIMIT) -> int:
    """One whole number within bounds."""
    array = whole(name, value, low, high)
    if array.ndim:
        raise ProblemError(f"{name}: must be one number")
    return int(array)


def fraction(name: str, value: object, low: float, high: float) -> float:
    """One real number within bounds."""
    array = numbers(name, value)
    if array.ndim or not low <= float(array) <= high:
        raise ProblemError(f"{name}: {value!r} is not one number from {low:g} to {high:g}")
    return float(array)


def listing(name: str, value: object, low: int, high: int) -> Integers:
    """A column whose length says how many rows there are."""
    array = whole(name, value, low, high)
    if array.ndim != 1:
        raise ProblemError(f"{name}: must be a flat list, with one value a row")
    return array


def column(name: str, value: object, length: int, low: int = 0, high: int = NO_LIMIT) -> Integers:
    """A whole number for each row, from one for all or one a row."""
    array = whole(name, value, low, high)
    if array.ndim == 0:
        return np.full(length, array)
    if array.shape != (length,):
        raise ProblemError(f"{name}: has shape {array.shape}, but there are {length} rows")
    return array


def real_column(
    name: str, value: object, length: int, low: float, high: float
) -> NDArray[np.float64]:
    """A rate or factor for each row, from one for all or one a row."""
    array = numbers(name, value).astype(np.float64)
    refuse(name, ~((array >= low) & (array <= high)), array, f"is not from {low} to {high}")
    if array.shape not in ((), (length,)):
        raise ProblemError(f"{name}: has shape {array.shape}, but there are {length} rows")
    return np.broadcast_to(array, length)


def loads(name: str, value: object, length: int) -> Integers:
    """Loads, with a column for each dimension. One number has no dimensions yet."""
    array = whole(name, value)
    if array.ndim > 2 or (array.ndim and len(array) != length):
        raise ProblemError(f"{name}: has shape {array.shape}, but there are {length} rows")
    return array[:, None] if array.ndim == 1 else array


def rows(name: str, value: object, width: int) -> NDArray[Any]:
    """A table of numbers with rows of this width."""
    array = numbers(name, value)
    if array.size == 0:
        return np.zeros((0, width), np.int64)
    if array.ndim != 2 or array.shape[1] != width:
        raise ProblemError(f"{name}: must be rows of {width} numbers, not of shape {array.shape}")
    return array


def spans(owners: Integers, count: int) -> tuple[Integers, Integers]:
    """Where each owner's rows begin and end, once rows are sorted by owner."""
    sizes = np.bincount(owners, minlength=count)
    ends = np.cumsum(sizes)
    return ends - sizes, ends
