"""The commands' way to Neo4j."""

import sys
from importlib import import_module
from typing import TYPE_CHECKING

from r3graph.cli.terminal import Terminal

if TYPE_CHECKING:
    from r3graph.store.database import Database


def open_database(terminal: Terminal) -> "Database":
    """Check the arguments first: this may start the managed server."""
    _import_the_driver_alone()
    from r3graph.store.database import connect

    return connect(progress=terminal.progress)


def _import_the_driver_alone() -> None:
    """It would import pandas for features that no command uses, which takes a third of a short command."""
    hidden = {"pandas", "pyarrow"} - sys.modules.keys()
    sys.modules.update(dict.fromkeys(hidden))  # type: ignore[arg-type]
    try:
        import_module("neo4j")
    finally:
        for name in hidden:
            del sys.modules[name]
