"""What has happened to a network."""

import math

from r3graph.failures.state import State
from r3graph.store.driver.client import Row, Transaction
from r3graph.text import listed

KEPT_EVENTS = 500
_IDS_SHOWN = 12


def record(
    tx: Transaction,
    event: str,
    detail: str,
    state: State | None = None,
    *,
    bound: float = math.nan,
    moved: float = math.nan,
) -> None:
    """`state` is the result, or None where no plan fits. NaN stands for null, which a list cannot hold."""
    tx.run(
        "store/record_event",
        kept=KEPT_EVENTS,
        event=event,
        detail=detail,
        max_utilization=state.max_utilization if state else math.nan,
        lost=state.lost if state else math.nan,
        guaranteed=state is not None and state.guaranteed,
        new_tables=float(state.needs_new_tables) if state else math.nan,
        bound=float(bound),
        moved=float(moved),
    )


def read_events(tx: Transaction, after: int) -> list[Row]:
    """The events with a later number, the earliest first."""
    latest = count_events(tx)
    return tx.run("history", limit=latest - after)[::-1] if latest > after else []


def count_events(tx: Transaction) -> int:
    return max((row["number"] for row in tx.run("history", limit=1)), default=0)


def record_outage(tx: Transaction, before: frozenset[str], now: frozenset[str], state: State | None) -> None:
    for event, ids in (("restore", sorted(before - now)), ("fail", sorted(now - before))):
        if ids:
            record(tx, event, listed(ids, _IDS_SHOWN), state)
