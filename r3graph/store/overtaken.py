"""The errors that only a stored network can have."""

import shlex

from r3graph.errors import StalePlanError


class OvertakenError(StalePlanError):
    """The graph changed during a solve, whose plan was therefore not stored."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.name = name

    def __str__(self) -> str:
        return (
            f"network {self.name!r} changed while it was being planned, so the plan was not stored. "
            f"Run {plan_command(self.name)} again"
        )


def plan_command(name: str, options: str = "") -> str:
    return f"`r3graph plan {shlex.quote(name)}{options}`"
