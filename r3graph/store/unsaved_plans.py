"""A finished plan that Neo4j could not take waits in a file, until `plan` is asked for the same again."""

import hashlib
import json
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from r3graph.errors import InputError
from r3graph.network.arrays import Bools
from r3graph.network.model import Network
from r3graph.planning.plan_result import Plan
from r3graph.planning.settings import Settings
from r3graph.server.home import Home
from r3graph.store.graph.demands import columns_by_matrix
from r3graph.store.graph.network_node import FORMAT
from r3graph.store.graph.plans import assemble_plan, plan_properties, planned_properties
from r3graph.whole_files import replacing


def keep(plan: Plan) -> Path | None:
    """None if the file cannot be written."""
    path = _path(plan.network.name)
    links, groups = ([{"id": name} | row for name, row in each.items()] for each in planned_properties(plan))
    question = _question(plan.network, plan.settings, plan.scheme.absent)
    try:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        with replacing(path) as stream:
            document = {"question": question, "plan": plan_properties(plan), "links": links, "groups": groups}
            stream.write(json.dumps(document))
    except (OSError, InputError):
        return None
    return path


def find(network: Network, settings: Settings, absent: Bools) -> Plan | None:
    try:
        document = json.loads(_path(network.name).read_text("utf-8"))
        if document.pop("question") == _question(network, settings, absent):
            return assemble_plan(network, **document)
    except (OSError, LookupError, TypeError, ValueError, AttributeError):
        pass
    return None


def discard(name: str) -> None:
    with suppress(OSError):
        _path(name).unlink()


def _path(name: str) -> Path:
    folder = Home.from_environment().path.with_name("unsaved-plans")
    return folder / f"{hashlib.sha256(name.encode()).hexdigest()[:16]}.json"


def _question(network: Network, settings: Settings, absent: Bools) -> str:
    parts = network.vertices, network.links, network.groups, network.srlgs
    asked = replace(settings, unit=settings.chosen_unit)
    digest = hashlib.sha256(ascii((FORMAT, parts, asked)).encode() + absent.tobytes())
    for matrix, each in columns_by_matrix(network).items():
        digest.update(
            b"".join([matrix.encode(), *(c.tobytes() for c in (each.source, each.target, each.volume))])
        )
    return digest.hexdigest()
