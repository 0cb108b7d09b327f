"""Records with named fields, declared as classes and stored as NumPy structured arrays."""

from functools import cache
from typing import Annotated, Any, get_type_hints

import numpy as np
from numpy.typing import NDArray

Int32 = Annotated[int, 32]
Int16 = Annotated[int, 16]

_SCALARS: dict[Any, str] = {int: "i8", Int32: "i4", Int16: "i2", float: "f8", bool: "?"}
_CACHE_LINE = 64


class Row:
    """Base of a record. A subclass only annotates its fields; `int` is 64 bits wide."""


class Column[Cell]:
    """An array as a kernel sees it: one dimension, and no negative indices."""

    def __getitem__(self, index: int) -> Cell:
        raise TypeError("a column is read only inside a kernel")

    def __setitem__(self, index: int, cell: Cell) -> None:
        raise TypeError("a column is written only inside a kernel")


@cache
def dtype_of(cell: Any) -> np.dtype[Any]:
    """The NumPy type that stores a `Row` class or a scalar annotation."""
    if isinstance(cell, type) and issubclass(cell, Row):
        fields = get_type_hints(cell, include_extras=True)
        return np.dtype([(name, dtype_of(hint)) for name, hint in fields.items()], align=True)
    return np.dtype(_SCALARS[cell])


def zeros(cell: Any, length: int) -> NDArray[Any]:
    """A zeroed array that begins on a cache line, so that a 64-byte record never spans two."""
    dtype = dtype_of(cell)
    raw = np.zeros(length * dtype.itemsize + _CACHE_LINE, np.uint8)
    return np.ndarray(length, dtype, raw, -raw.ctypes.data % _CACHE_LINE)
