"""The folder of an export: a script for each router, and `routers.json`, which says whose each is."""

import json
import re
import unicodedata
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from r3graph.errors import InputError
from r3graph.whole_files import replacing

_LIST = "routers.json"
_FORMAT = 1
_FILE_NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9_.-]*\.sh")


def file_names(vertices: Sequence[str]) -> dict[str, str]:
    """`ID.sh` where the id could be a host's name. Else one like it, that is safe in a shell and unique."""
    names: dict[str, str] = {}
    taken: set[str] = set()
    stems = {vertex: _stem(vertex) for vertex in vertices}
    for vertex in sorted(vertices, key=lambda vertex: stems[vertex] != vertex):
        stem, count = stems[vertex], 1
        while stem.lower() in taken:
            count += 1
            stem = f"{stems[vertex]}-{count}"
        taken.add(stem.lower())
        names[vertex] = f"{stem}.sh"
    return {vertex: names[vertex] for vertex in vertices}


def _stem(vertex: str) -> str:
    plain = unicodedata.normalize("NFKD", vertex).encode("ascii", "ignore").decode()
    return re.sub(r"[^A-Za-z0-9_.-]+", "_", plain)[:63].strip("_.-") or "router"


def write_folder(folder: Path, scripts: Mapping[str, str], facts: Mapping[str, object]) -> None:
    """An earlier export there is replaced. No other file is touched."""
    files, earlier = file_names(list(scripts)), set[str]()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with suppress(InputError):
            earlier = {_LIST, *_read_list(folder)["files"].values()}
        for name in {_LIST, *files.values()} - earlier:
            if (folder / name).exists() and not _is_our_script(folder / name):
                raise InputError(
                    f"{folder / name} is in the way, and is not from an export: choose another folder"
                )
        for vertex, name in files.items():
            with replacing(folder / name) as stream:
                stream.write(scripts[vertex])
        with replacing(folder / _LIST) as stream:
            print(json.dumps({"format": _FORMAT, **facts, "files": files}, indent=2), file=stream)
        for name in earlier - {_LIST, *files.values()}:
            (folder / name).unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {folder}: {error.strerror}") from None


def read_folder(folder: Path) -> tuple[dict[str, Any], dict[str, str]]:
    """The list, and each router's script."""
    facts = _read_list(folder)
    try:
        return facts, {vertex: (folder / name).read_text("utf-8") for vertex, name in facts["files"].items()}
    except (OSError, UnicodeError) as error:
        raise InputError(f"cannot read the export in {folder}: {error}") from None


def _read_list(folder: Path) -> dict[str, Any]:
    with suppress(OSError, ValueError, LookupError, TypeError, AttributeError):
        facts: dict[str, Any] = json.loads((folder / _LIST).read_bytes())
        if facts["format"] > _FORMAT:
            raise InputError(f"{folder / _LIST} is from a newer r3graph")
        if all(map(_FILE_NAME.fullmatch, facts["files"].values())):
            return facts
    raise InputError(f"{folder} holds no {_LIST} from `r3graph export --format linux`")


def _is_our_script(path: Path) -> bool:
    """An export that was interrupted leaves scripts that no list names."""
    with path.open("rb") as file:
        return bool(re.match(rb"#!/bin/sh\n# Router .*, written by r3graph\.", file.read(10_000)))
