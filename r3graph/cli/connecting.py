"""The commands' way to Neo4j."""

from typing import TYPE_CHECKING

from r3graph.cli.terminal import Terminal

if TYPE_CHECKING:
    from r3graph.store.database import Database


def open_database(terminal: Terminal) -> "Database":
    """Check the arguments first: this may start the managed server."""
    from r3graph.store.database import connect

    return connect(progress=terminal.progress)
