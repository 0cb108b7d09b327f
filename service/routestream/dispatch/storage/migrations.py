"""Brings the records of earlier formats up to the present one.

Only changed records are written again, so a store holds old and new ones side by side, and each
record is migrated by what it holds, not by the fleet's format number.
"""

from typing import Any, Final

Record = dict[str, Any]

_RENAMED_IN_FORMAT_2: Final = {"told": "published", "flaw": "defect", "hindrance": "reason"}
_OPEN_ADDED_IN_FORMAT_2: Final[Record] = {
    "forced": False,
    **dict.fromkeys(("pin", "reopened_at", "warning", "first_eta")),
}
_FINISHED_ADDED_IN_FORMAT_2: Final[Record] = {
    "lock_time": 0.0,
    **dict.fromkeys(("locked_to", "spec", "known", "first_eta", "reopened_at", "trip")),
}


def migrate_request(record: Record) -> Record:
    """The record of an open or finished request, in the present format."""
    if "execution" in record:
        return record
    added = _FINISHED_ADDED_IN_FORMAT_2 if "status" in record else _OPEN_ADDED_IN_FORMAT_2
    renamed = {_RENAMED_IN_FORMAT_2.get(name, name): value for name, value in record.items()}
    return added | renamed | {"execution": {}}
