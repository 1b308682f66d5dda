"""--state: whether an analysis is of a stored network as it was planned, as it is now, or intact."""

from argparse import ArgumentParser
from dataclasses import replace

from r3graph.analysis.attempts import qualified
from r3graph.cli.terminal import Terminal
from r3graph.planning.plan_result import Plan
from r3graph.planning.settings import Settings


def add_state_option(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--state",
        choices=("now", "intact"),
        help="answer for a stored network without what is down now, or with everything up, by a new plan "
        "if the stored one is for something else",
    )


def plan_for_state(stored: Plan, settings: Settings, state: str | None, terminal: Terminal) -> Plan:
    """The stored plan, if it is for this state and these settings. Else a new one, which is not stored."""
    absent = {None: stored.absent, "now": stored.down_now or (), "intact": ()}[state]
    if (settings, absent) == (stored.settings, stored.absent):
        return stored
    from r3graph.planning.planner import plan_with

    other = "other failures" if absent == stored.absent else "another state"
    terminal.note(f"The stored plan is for {other}. It stays as it is, and a new one is analysed.")
    plan = plan_with(stored.network, settings, down=qualified(absent), progress=terminal.progress)
    return replace(plan, down_now=stored.down_now)
