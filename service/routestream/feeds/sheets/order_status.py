"""A row's status column: whether its order is still wanted."""

from typing import Literal

from routestream.feeds.sheets.fields import words_of
from routestream.feeds.sheets.row import Row

Status = Literal["open", "cancelled", "passed over", "unknown"]

_WORDS: dict[Status, str] = {
    "open": "open new pending confirmed active ready booked scheduled planned assigned unassigned "
    "todo ok live paid picked packed released approved accepted processing inprogress "
    "undelivered notdelivered outfordelivery loaded aboard offen neu",
    "cancelled": "cancelled canceled cancel cxl void voided deleted withdrawn refunded "
    "storniert storno annule",
    "passed over": "delivered done complete completed closed finished collected fulfilled "
    "onhold hold held draft postponed geliefert erledigt",
}


def read_status(row: Row) -> Status:
    """Return what the row says of its order. A row that says nothing is open."""
    if row.answer("cancelled"):
        return "cancelled"
    if (text := row.verbatim("status")) is None:
        return "open"
    words = words_of(text)
    for status, known in _WORDS.items():
        # As in "Cancelled by customer".
        if "".join(words) in known.split() or (status == "cancelled" and _starts(words, known)):
            if status == "passed over":
                row.warn(f"status {text}", f"{text!r} orders are not planned", "status")
            return status
    row.warn(f"status {text}", f"{text!r} is not a known status, so the order is planned", "status")
    return "unknown"


def _starts(words: list[str], known: str) -> bool:
    return bool(words) and words[0] in known.split()
