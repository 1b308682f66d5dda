"""What `status`, `fail` and `restore` print."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from r3graph.cli.connecting import open_database
from r3graph.cli.terminal import Terminal
from r3graph.errors import StalePlanError
from r3graph.failures.state import State
from r3graph.phrasing import state_summary

if TYPE_CHECKING:
    from r3graph.store.database import Database


def report_state(name: str, change: Callable[["Database"], State], terminal: Terminal) -> None:
    """Print the state that `change` leaves. That the plan no longer fits is a finding, and no error."""
    with open_database(terminal) as database:
        try:
            state = change(database)
        except StalePlanError as error:
            terminal.json(state_summary.stale_document(name, error))
            terminal.line(state_summary.stale_verdict(name, error))
            terminal.facts(state_summary.stale_facts(error))
            return
    terminal.json(state_summary.state_document(state))
    if not terminal.wants_json:
        show_state(state, terminal)


def show_state(state: State, terminal: Terminal) -> None:
    terminal.line(state_summary.state_verdict(state))
    terminal.facts(state_summary.state_facts(state))
    for headers, rows in state_summary.state_tables(state):
        terminal.line()
        terminal.table(headers, rows, "  ")
