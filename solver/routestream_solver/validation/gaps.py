"""Checking the gaps between the windows of stops or of depots."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from routestream_solver.jit.rows import zeros
from routestream_solver.plan.records import Gap
from routestream_solver.problem import NO_LIMIT
from routestream_solver.validation.columns import numbers, refuse, rows, spans, whole


def read_gaps(owner: str, given: object, records: NDArray[Any]) -> NDArray[Any]:
    """Returns the gaps in order, and notes in each owner's record where its own lie."""
    name = f"{owner}s.gaps"
    if isinstance(given, list | tuple) and owner == "stop":
        given = [_with_soft_end(row) for row in given]
    has_soft_ends = owner == "stop" and numbers(name, given).shape[1:] == (4,)
    table = whole(name, rows(name, given, 3 + has_soft_ends), -NO_LIMIT)
    gaps = zeros(Gap, len(table))
    if not len(table):
        return gaps
    owners, closes, reopens = table.T[:3]
    refuse(name, (owners < 0) | (owners >= len(records)), owners, f"is not a {owner}")
    refuse(name, reopens < closes, reopens, "reopens it before it closes")
    order = np.lexsort((closes, owners))
    overlaps = np.zeros(len(order), np.bool_)
    same_owner = owners[order[1:]] == owners[order[:-1]]
    overlaps[order[1:]] = same_owner & (closes[order[1:]] < reopens[order[:-1]])
    refuse(name, overlaps, closes, "closes it within another gap")
    gaps["closes"], gaps["reopens"] = closes[order], reopens[order]
    gaps["soft_end"] = table[order, 3] if has_soft_ends else NO_LIMIT
    records["first_gap"], records["end_gap"] = spans(owners, len(records))
    return gaps


def _with_soft_end(row: object) -> object:
    return (*row, NO_LIMIT) if isinstance(row, list | tuple) and len(row) == 3 else row
