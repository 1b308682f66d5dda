"""Networks from and to NetworkX graphs."""

import math
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

from r3graph.errors import InputError
from r3graph.formats.completion.draft_to_network import network_of
from r3graph.formats.draft import DemandSet, Draft
from r3graph.formats.notes_and_faults import Log, shown
from r3graph.formats.options import Options
from r3graph.formats.readers.dataframes import read_demand_frame
from r3graph.formats.readers.graphs.attributed_graphs import graph_direction, read_graph, read_graph_sections
from r3graph.formats.readers.native import to_document
from r3graph.formats.values.records import Rates, Record, cell_text
from r3graph.network.model import Network

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd


def from_networkx(
    graph: "nx.Graph[Any]",
    demands: "Mapping[tuple[Any, Any], float | str] | pd.DataFrame | None" = None,
    **options: Any,
) -> Network:
    """A network from any NetworkX graph, with the options of `read`. Nodes become text.

    An undirected edge is a two-way circuit. A directed one is a link, in a circuit with its opposite.
    Attributes are named like the columns of a table. `demands` maps (source, target) to a volume,
    or is a frame. `from_networkx(to_networkx(network))` equals the network.
    """
    import networkx as nx

    if not isinstance(graph, nx.Graph):
        raise InputError(f"the graph must be a NetworkX graph, not {type(graph).__name__}")
    chosen = Options(**options)
    log = Log("graph", chosen.stated_columns)
    attributes = Record(graph.graph, "", log)
    direction = graph_direction(graph.is_directed(), attributes)
    draft = Draft("NetworkX", log, attributes.text("name"), direction, lenient=False)
    nodes = (
        Record({**_plain(values), "id": cell_text(node)}, f"node {shown(node)}", log)
        for node, values in graph.nodes(data=True)
    )
    read_graph(draft, nodes, _edges(graph, log), chosen)
    read_graph_sections(attributes, draft)
    if demands is not None:
        draft.drop_demands("the ones given")
        if isinstance(demands, Mapping):
            draft.demand_sets = [_demand_set(demands, chosen, log)]
        else:
            draft.demand_sets = read_demand_frame(demands, chosen, draft)
    return network_of(draft, chosen, "network")


def to_networkx(network: Network) -> "nx.MultiDiGraph[str]":
    """An edge for each link, keyed by its id. The other sections of a native file are in `graph.graph`."""
    import networkx as nx

    document = to_document(network)
    graph: nx.MultiDiGraph[str] = nx.MultiDiGraph()
    graph.add_nodes_from((vertex.pop("id"), vertex) for vertex in document.pop("vertices"))
    for order, link in enumerate(document.pop("links")):
        graph.add_edge(link.pop("source"), link.pop("target"), key=link["id"], order=order, **link)
    graph.graph.update(document)
    return graph


def _plain(values: Mapping[Any, Any]) -> dict[Any, Any]:
    """Without NumPy's types, in which layouts come, and without the NaN that pandas leaves for a gap."""
    plain = {key: value.tolist() if hasattr(value, "tolist") else value for key, value in values.items()}
    return {
        key: value for key, value in plain.items() if not (isinstance(value, float) and math.isnan(value))
    }


def _edges(graph: "nx.Graph[Any]", log: Log) -> Iterator[Record]:
    edges = list(graph.edges(data=True))
    # A graph lists its edges by their source, which would change the order of the links.
    if all(type(values.get("order")) is int for _, _, values in edges):
        edges.sort(key=lambda edge: edge[2]["order"])
    for source, target, values in edges:
        ends = {"source": cell_text(source), "target": cell_text(target)}
        yield Record({**_plain(values), **ends}, f"edge {shown((source, target))}", log)


def _demand_set(demands: Mapping[Any, Any], options: Options, log: Log) -> DemandSet:
    demand_set = DemandSet("demands", log.for_file("demands"))
    rates = Rates(options.bare_factor)
    for pair, volume in demands.items():
        if isinstance(pair, tuple) and len(pair) == 2:
            values = {"source": cell_text(pair[0]), "target": cell_text(pair[1]), "volume": volume}
            record = Record(values, shown(pair), demand_set.log)
            demand_set.add(record, rates.read(record, "volume"))
        else:
            demand_set.log.fault(shown(pair), "a key must be a pair (source, target)")
    demand_set.in_mbps = rates.in_mbps()
    return demand_set
