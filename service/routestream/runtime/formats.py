"""The version of the journal's records, and of the state's layout around each fleet's own.

Version 2 adds rows of positions and receipt ids to the journal, and the keys `receipts/N` and
`poll/NAME` to the state. It changes nothing that version 1 holds, so one reader serves both, and
each record of version 1 is replaced when it is next written.
"""

from routestream.transport.interface import Unusable

FORMAT_VERSION = 2


def check_format(what: str, version: int) -> None:
    """Raise `Unusable` if `what` was stored by a later release."""
    if version > FORMAT_VERSION:
        raise Unusable(
            f"{what} has format version {version}, and this routestream reads up to "
            f"{FORMAT_VERSION}; run a newer routestream on it"
        )
