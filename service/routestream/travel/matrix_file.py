"""Reads a travel matrix: `durations` in seconds and `distances` in metres, as JSON or `.npz`."""

import io
import json
import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from routestream.text import decode_text
from routestream.travel.matrix import Table
from routestream.travel.network import TravelError

_SHAPE = "an object with 'durations' (seconds) and 'distances' (metres)"


def read_matrix(path: Path) -> Table:
    """A null, NaN or infinite cell has no route. The diagonal counts as zero."""
    try:
        arrays = _parse(path.read_bytes(), path)
        seconds, metres = _square(arrays, "durations"), _square(arrays, "distances")
        if seconds.shape != metres.shape:
            raise ValueError(f"durations has {len(seconds)} rows, but distances has {len(metres)}")
    except OSError as error:
        raise TravelError(f"{path}: {error.strerror or error}") from None
    except (ValueError, OverflowError, RecursionError, zipfile.BadZipFile, zlib.error) as error:
        raise TravelError(f"{path}: {str(error).removeprefix(f'{path}: ')}") from None
    table = Table.of(metres, seconds)
    for cells in table:
        np.fill_diagonal(cells, 0)
        cells.flags.writeable = False
    return table


def _parse(data: bytes, path: Path) -> Mapping[str, Any]:
    if data.startswith(b"PK"):
        with np.load(io.BytesIO(data), allow_pickle=False) as archive:
            return dict(archive)
    try:
        # Unlike stricter parsers, this one takes the NaN and Infinity that Python itself writes.
        arrays = json.loads(decode_text(data, str(path)))
    except json.JSONDecodeError as error:
        raise ValueError(f"line {error.lineno}: not JSON ({error.msg}); give {_SHAPE}") from None
    if not isinstance(arrays, dict):
        raise ValueError(f"must be {_SHAPE}")
    return arrays


def _square(arrays: Mapping[str, Any], name: str) -> NDArray[np.float64]:
    rows = arrays.get(name)
    if rows is None:
        raise ValueError(f"has no {name!r}; give {_SHAPE}")
    try:
        cells = np.array(rows, dtype=np.float64)
    except TypeError, ValueError:
        raise ValueError(f"{name}: {_first_fault(rows)}") from None
    if cells.ndim != 2 or cells.shape[0] != cells.shape[1] or not cells.size:
        raise ValueError(f"{name} must be a square table, but its shape is {cells.shape}")
    if (cells < 0).any():
        row, column = np.argwhere(cells < 0)[0]
        raise ValueError(f"{name}[{row}][{column}] is negative; write null where there is no route")
    return cells


def _first_fault(rows: Any) -> str:
    for number, row in enumerate(rows if isinstance(rows, list) else ()):
        if not isinstance(row, list) or len(row) != len(rows):
            return f"row {number} must be a list of {len(rows)} numbers"
        for column, cell in enumerate(row):
            if cell is not None and not isinstance(cell, int | float):
                return f"row {number}, column {column}: {cell!r} is not a number"
    return "must be a list of rows of numbers"
