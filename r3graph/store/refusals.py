"""The errors that only a stored network can have, and the command that mends them."""

import shlex
from dataclasses import asdict

from r3graph.errors import InputError, StalePlanError
from r3graph.planning.settings import Settings


class NothingPlannedError(InputError):
    """There is no such network, or it has no plan."""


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


def plan_command(name: str, settings: Settings | None = None) -> str:
    flags = (
        f"--{setting.replace('_', '-')}" + ("" if value is True else f" {value}")
        for setting, value in given_settings(settings or Settings()).items()
    )
    return f"`{' '.join(['r3graph plan', shlex.quote(name), *flags])}`"


def given_settings(settings: Settings) -> dict[str, object]:
    """Those that are not at their defaults."""
    return {name: value for name, value in asdict(settings).items() if value != getattr(Settings(), name)}
