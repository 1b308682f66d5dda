"""Which server to use."""

import os
import re
from dataclasses import dataclass, field

from r3graph.progress import OnProgress


@dataclass(frozen=True)
class Address:
    """A server and a login. With no password none is sent, and with no database the server chooses."""

    uri: str
    username: str
    password: str | None = field(repr=False)
    database: str | None
    is_managed: bool = False

    @staticmethod
    def choose(progress: OnProgress, **given: str | None) -> "Address":
        """Each field from `given`, or else from its NEO4J_* variable, or else from the managed server."""
        names = "uri", "username", "password", "database"
        values = {name: given.get(name) or os.environ.get(f"NEO4J_{name.upper()}") or None for name in names}
        if is_managed := not values["uri"]:
            from r3graph.server import managed

            connection = managed.ensure_running(progress)
            values = {name: value or getattr(connection, name) for name, value in values.items()}
        username = values["username"] or "neo4j"
        return Address(str(values["uri"]), username, values["password"], values["database"], is_managed)

    def __str__(self) -> str:
        """The URI, without a login that was put in it."""
        return re.sub(r"^([\w+]+://)?.*@", r"\1", self.uri)
