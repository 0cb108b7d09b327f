"""The amount by which a route passes one limit."""

from typing import NamedTuple

from routestream.simulation.checker.broken import SLACK_M, SLACK_S


class Overrun(NamedTuple):
    """By how much a limit is passed. It is negative while there is room to spare."""

    limit: str
    subject: str
    """The stop, request or vehicle that the limit is of."""
    amount: float
    unit: str = "s"
    request_id: str | None = None

    @property
    def rounding(self) -> float:
        """The amount that is not worth a complaint."""
        return {"s": 2 * SLACK_S, "m": SLACK_M}.get(self.unit, 0)

    def __str__(self) -> str:
        return f"{self.subject} is {self.amount:.0f} {self.unit} past its {self.limit}"
