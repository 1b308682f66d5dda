"""Which jars make up the server, as scripts/lock_neo4j wrote them down."""

import hashlib
import json
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path


@dataclass(frozen=True)
class Jar:
    sha256: str
    group: str
    artifact: str
    version: str
    classifier: str = ""

    @property
    def name(self) -> str:
        """The file's name in a Maven repository."""
        return "-".join(filter(None, [self.artifact, self.version, self.classifier])) + ".jar"

    @property
    def repository_path(self) -> Path:
        return Path(*self.group.split("."), self.artifact, self.version, self.name)

    @property
    def cached_name(self) -> str:
        """Several groups have artifacts of the same name."""
        return f"{self.group}.{self.name}"

    def is_at(self, path: Path) -> bool:
        """Whether this file exists and has the pinned sum."""
        try:
            with path.open("rb") as stream:
                return hashlib.file_digest(stream, "sha256").hexdigest() == self.sha256
        except FileNotFoundError:
            return False


@dataclass(frozen=True)
class ServerRelease:
    version: str
    jars: tuple[Jar, ...]


def pinned_release() -> ServerRelease:
    lock = json.loads(files("r3graph.server").joinpath("neo4j.lock.json").read_text(encoding="utf-8"))
    jars = (Jar(sha256, *coordinates.split(":")) for coordinates, sha256 in lock["jars"].items())
    return ServerRelease(lock["version"], tuple(jars))
