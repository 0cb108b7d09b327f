"""The error that a checker raises, and the rounding that it allows."""

SLACK_S = 1.0
SLACK_M = 5.0
SLACK_AMOUNT = 1e-3


class RuleBroken(AssertionError):
    """A plan or a driven day breaks a rule. `rule` is the rule's short name."""

    def __init__(self, rule: str, cause: str) -> None:
        super().__init__(f"{rule}: {cause}")
        self.rule = rule


def require(holds: object, rule: str, cause: str) -> None:
    """Raise RuleBroken with this rule and cause, unless `holds` is true."""
    if not holds:
        raise RuleBroken(rule, cause)
