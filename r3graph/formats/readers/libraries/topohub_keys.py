"""`topohub:KEY`: the topologies that the TopoHub package ships."""

import difflib
import json
import math
from dataclasses import replace
from importlib.resources import files
from pathlib import Path

from r3graph.formats.completion.draft_to_network import network_of
from r3graph.formats.draft import Draft
from r3graph.formats.notes_and_faults import Log, shown
from r3graph.formats.options import Options
from r3graph.formats.readers.graphs.attributed_graphs import node_link_draft
from r3graph.formats.values.records import Record
from r3graph.network.demand_models import DEFAULT_UTILIZATION, shortest_path_peak

# Where the demands are modelled too, any capacity gives the same utilizations.
_NOMINAL_CAPACITY = "10 Gbit/s"


def read_topohub(key: str, options: Options, log: Log) -> Draft:
    document = Record(json.loads(_find(key, log).read_text(encoding="utf-8")), "", log)
    draft = node_link_draft(document, "TopoHub", options)
    # The Gabriel graphs and CAIDA's networks are named by a number.
    if not draft.name or draft.name.isdigit():
        draft.name = key.replace("/", "-")
    return draft


def with_assumed_capacity(draft: Draft, options: Options) -> Options:
    """TopoHub has no capacities. Unless the user gave one, take a round one that suits the demands."""
    if options.default_capacity is not None:
        return options
    draft.log.assume("TopoHub gives no capacities; --default-capacity sets your own.")
    if options.demand_model or not draft.demand_sets:
        return replace(options, default_capacity=_NOMINAL_CAPACITY)
    trial = replace(draft, log=Log(draft.log.file, faults=draft.log.faults))
    trial.demand_sets = [replace(each, log=trial.log.for_file(each.log.file)) for each in draft.demand_sets]
    of_one = Options(default_capacity=1, two_way_demands=options.two_way_demands)
    arrays = network_of(trial, of_one, "trial").arrays
    peak = shortest_path_peak(arrays, arrays.origin, arrays.destination, arrays.volumes.max(axis=0))
    capacity = _round_up(peak / DEFAULT_UTILIZATION or 1)
    in_mbps = any(demand_set.in_mbps for demand_set in draft.demand_sets)
    return replace(options, default_capacity=f"{capacity:f} Mbit/s" if in_mbps else capacity)


def _round_up(value: float) -> float:
    """To one significant digit."""
    step = 10.0 ** math.floor(math.log10(value))
    return math.ceil(value / step) * step


def _find(key: str, log: Log) -> Path:
    folder = Path(str(files("topohub") / "data"))
    paths = {
        path.relative_to(folder).as_posix().removesuffix(".json"): path for path in folder.rglob("*.json")
    }
    if key not in paths:
        wanted = key.lower()
        near = [known for known in sorted(paths) if wanted in known.lower()][:5]
        near = near or difflib.get_close_matches(key[:100], paths) or ["sndlib/geant", "topozoo/Abilene"]
        log.refuse(
            "", f"TopoHub has no topology {shown(key)}. Try {', '.join(f'topohub:{each}' for each in near)}"
        )
    return paths[key]
