"""The version of the journal's records, and of the state's layout around each fleet's own."""

from routestream.transport.interface import Unusable

FORMAT_VERSION = 1


def check_format(what: str, version: int) -> None:
    """Raise `Unusable` if `what` was stored by a later release."""
    if version > FORMAT_VERSION:
        raise Unusable(
            f"{what} has format version {version}, and this routestream reads up to "
            f"{FORMAT_VERSION}; run a newer routestream on it"
        )
