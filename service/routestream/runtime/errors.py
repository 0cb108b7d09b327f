"""Why the runtime may turn a caller away, besides the log being unavailable."""


class Overloaded(Exception):
    """Too much is waiting. Nothing of this submission was taken."""

    retry_after_s = 1


class UnknownFleet(LookupError):
    """No fleet has this id."""

    def __init__(self, fleet_id: str) -> None:
        super().__init__(f"there is no fleet {fleet_id!r}")


class OwnedElsewhere(Exception):
    """Another instance holds the fleet. `url` is where that one says it can be reached."""

    def __init__(self, fleet_id: str, url: str | None) -> None:
        super().__init__(f"another instance holds the fleet {fleet_id!r}")
        self.url = url
