"""A network's own node: its lock, its format version, which plan is current, and what was asked for."""

from dataclasses import asdict, dataclass, fields
from typing import Any

from r3graph.errors import InputError
from r3graph.network.model import Network
from r3graph.planning.settings import Settings
from r3graph.store.driver.client import Row, Transaction
from r3graph.store.graph.parts_as_properties import parts_of
from r3graph.store.graph.snapshot_columns import columns_for
from r3graph.store.refusals import NothingPlannedError, given_settings, plan_command

FORMAT = 3
_SETTINGS_OF_FORMAT_1 = "failures", "unit", "model", "time_limit", "gap"


@dataclass(frozen=True)
class NetworkNode:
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

    @property
    def asked(self) -> Settings:
        """What `plan` was last asked for, which the watcher's replans follow."""
        names = (field.name for field in fields(Settings))
        return Settings.among({name: self.properties.get(f"asked_{name}") for name in names})

    @property
    def was_planned(self) -> bool:
        """At any time. A reload drops the plan, and keeps what was asked for."""
        return "asked_failures" in self.properties

    @property
    def down_when_asked(self) -> tuple[str, ...]:
        """These links are not counted against F."""
        return tuple(self.properties.get("asked_absent", ()))

    @property
    def is_readable(self) -> bool:
        return self.properties.get("format") in range(1, FORMAT + 1)

    def require_plan(self) -> None:
        if self.plan is None:
            raise NothingPlannedError(f"network {self.name!r} has no plan yet: run {plan_command(self.name)}")


def asked_properties(settings: Settings, absent: tuple[str, ...]) -> Row:
    """Later settings are left out at their defaults, since a reader of format 1 takes no others."""
    values = dict.fromkeys(asdict(settings)) | given_settings(settings)
    values |= {name: getattr(settings, name) for name in _SETTINGS_OF_FORMAT_1}
    return {f"asked_{name}": value for name, value in values.items()} | {"asked_absent": list(absent)}


def format_needed(network: Network, settings: Settings) -> int:
    """The oldest format whose readers would not misread this, so that they can open all that they could."""
    if network.uses_newest_attributes or settings.keep_routes:
        return 3
    parts = parts_of(network)
    columns = columns_for(keep_routes=False)
    later = (column.of(parts[column.kind]) for column in columns if not column.is_in_format_1)
    return 2 if any(later) or given_settings(settings).keys() - _SETTINGS_OF_FORMAT_1 else 1


def lock_node(tx: Transaction) -> NetworkNode:
    """Wait for r3graph's other writers to finish, and keep them out until the transaction ends."""
    return require_readable(tx, _node(tx, "store/lock"))


def peek_node(tx: Transaction) -> NetworkNode:
    """Without the lock, so perhaps in the middle of a change. It has no properties if there is none."""
    return _node(tx, "store/peek")


def update_node(tx: Transaction, **properties: Any) -> None:
    tx.run("store/update_network", properties=properties)


def _node(tx: Transaction, statement: str) -> NetworkNode:
    rows = tx.run(statement)
    return NetworkNode(tx.network, rows[0]["properties"] if rows else {})


def require_readable(tx: Transaction, node: NetworkNode) -> NetworkNode:
    # A node that was deleted while we waited for its lock has no properties either.
    if "name" not in node.properties:
        names = [row["name"] for row in tx.run("store/names")]
        known = f"There are: {', '.join(map(repr, names[:20]))}" if names else "There are none yet"
        raise NothingPlannedError(f"there is no network {tx.network!r}: load it with `r3graph load`. {known}")
    if not node.is_readable:
        raise InputError(
            f"network {node.name!r} is stored in format {node.properties.get('format')!r}, and this r3graph "
            f"reads formats up to {FORMAT}: install a newer r3graph"
        )
    return node
