"""The user's cache of the server's jars. A jar enters it only whole and with its pinned sum."""

import shutil
from collections.abc import Sequence
from functools import partial
from itertools import count
from pathlib import Path

from platformdirs import user_cache_path

from r3graph.errors import DatabaseError
from r3graph.progress import OnProgress, Progress
from r3graph.server.fetchers import Fetcher, with_jgo, with_maven
from r3graph.server.locking import exclusively
from r3graph.server.pins import Jar, ServerRelease, pinned_release


def ensure_jars(progress: OnProgress) -> Path:
    """The folder that holds the pinned release, and nothing else."""
    mvn = shutil.which("mvn")
    fetchers: list[Fetcher] = [partial(with_maven, mvn), with_jgo] if mvn else [with_jgo]
    return install(pinned_release(), user_cache_path("r3graph", appauthor=False), fetchers, progress)


def install(release: ServerRelease, cache: Path, fetchers: Sequence[Fetcher], progress: OnProgress) -> Path:
    """Check every jar, and get those that are missing or damaged from the first fetcher that has them."""
    folder = cache / f"neo4j-{release.version}"
    library, downloads = folder / "lib", folder / "downloads"
    names = {jar.cached_name for jar in release.jars}

    def damaged() -> list[Jar]:
        return [jar for jar in release.jars if not jar.is_at(library / jar.cached_name)]

    # A complete cache needs no lock, and so may be read-only.
    if not damaged() and names == {path.name for path in library.iterdir()}:
        return library
    library.mkdir(parents=True, exist_ok=True)
    with exclusively(folder / "lock", "Waiting for another command to download Neo4j", progress):
        for stray in {path.name for path in library.iterdir()} - names:
            (library / stray).unlink()
        stage = f"Downloading Neo4j Community {release.version} (GPLv3), once"
        missing = _accept(damaged(), downloads, library)
        causes = []
        for fetch in fetchers:
            if not missing:
                break
            downloads.mkdir(exist_ok=True)
            done = count(len(names) - len(missing))
            arrived = partial(_report, progress, stage, done, len(names))
            arrived()
            cause = None
            try:
                fetch(missing, downloads, arrived)
            except (DatabaseError, OSError) as error:
                cause = str(error)
            if missing := _accept(missing, downloads, library):
                causes.append(cause or f"{missing[0].name} does not have its pinned SHA-256 sum")
        if missing:
            raise DatabaseError(
                f"cannot download Neo4j: {len(missing)} of its {len(names)} jars are still missing from "
                f"{library} ({'; '.join(causes)}). Run the command again to go on from there, or set "
                "NEO4J_URI to use a server of your own"
            )
    return library


def _report(progress: OnProgress, stage: str, done: "count[int]", total: int) -> None:
    progress(Progress(stage, min(next(done), total), total))


def _accept(jars: Sequence[Jar], downloads: Path, library: Path) -> list[Jar]:
    """Move the good downloads into the library, drop the rest, and return what is still missing."""
    missing = []
    for jar in jars:
        if jar.is_at(downloads / jar.repository_path):
            (downloads / jar.repository_path).replace(library / jar.cached_name)
        else:
            missing.append(jar)
    shutil.rmtree(downloads, ignore_errors=True)
    return missing
