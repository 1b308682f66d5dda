"""A network's own node: its lock, its format version, and which plan is current."""

from dataclasses import dataclass
from typing import Any

from r3graph.errors import InputError
from r3graph.store.driver.client import Transaction
from r3graph.store.overtaken import plan_command

FORMAT = 1


@dataclass(frozen=True)
class Head:
    name: str
    properties: dict[str, Any]

    @property
    def revision(self) -> str | None:
        """New after each of r3graph's writes. Edits by hand leave it as it is."""
        return self.properties.get("revision")

    @property
    def plan(self) -> str | None:
        """A token that is new with each plan."""
        return self.properties.get("plan")

    @property
    def down(self) -> tuple[str, ...]:
        """The links that the stored routing avoids."""
        return tuple(self.properties.get("down", ()))

    @property
    def failed(self) -> frozenset[str]:
        """The links and vertices, as `kind:id`, that the history knows to have failed."""
        return frozenset(self.properties.get("failed", ()))

    def require_plan(self) -> None:
        if self.plan is None:
            raise InputError(f"network {self.name!r} has no plan yet: run {plan_command(self.name)}")


def try_lock(tx: Transaction) -> Head | None:
    """Wait for r3graph's other writers to finish, and keep them out until the transaction ends."""
    rows = tx.run("store/lock")
    # A node that was deleted while we waited for it has no properties.
    if not rows or "name" not in rows[0]["properties"]:
        return None
    return Head(tx.network, rows[0]["properties"])


def lock(tx: Transaction) -> Head:
    head = try_lock(tx)
    if head is None:
        names = [row["name"] for row in tx.run("store/names")]
        known = f"There are: {', '.join(map(repr, names[:20]))}" if names else "There are none yet"
        raise InputError(f"there is no network {tx.network!r}: load it with `r3graph load`. {known}")
    if not is_readable(head):
        raise InputError(
            f"network {head.name!r} is stored in format {head.properties.get('format')!r}, and this r3graph "
            f"reads format {FORMAT}: install a newer r3graph"
        )
    return head


def peek(tx: Transaction) -> Head:
    """The head without the lock, so perhaps in the middle of a change."""
    rows = tx.run("store/peek")
    return Head(tx.network, rows[0]["properties"] if rows else {})


def is_readable(head: Head) -> bool:
    return head.properties.get("format") == FORMAT


def update(tx: Transaction, **properties: Any) -> None:
    tx.run("store/update_network", properties=properties)
