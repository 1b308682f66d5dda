"""From a draft to a network, the same way for every format."""

from collections import defaultdict
from dataclasses import replace

from scipy import sparse
from scipy.sparse import csgraph

from r3graph.formats.completion.capacities import with_capacities
from r3graph.formats.completion.directions import directed_links
from r3graph.formats.completion.radios import radio_groups
from r3graph.formats.completion.traffic import matched_matrices, with_traffic
from r3graph.formats.completion.vertex_names import VertexNames
from r3graph.formats.draft import Draft, Edge, Placed
from r3graph.formats.notes_and_faults import Log
from r3graph.formats.options import Options
from r3graph.network.model import Network
from r3graph.network.parts import Link, Srlg, Vertex
from r3graph.network.validation import InvalidNetworkError, Problem
from r3graph.text import counted


def assemble(draft: Draft, options: Options, fallback_name: str) -> Network:
    """Raises an InputError with every fault of the reading."""
    log = draft.log
    if not draft.edges:
        log.raise_faults()
        log.refuse("", "there are no links. A file of demands goes with --demands")
    if options.vertices and draft.format not in ("CSV", "TSV", "xlsx"):
        log.fault("", "--vertices goes with a file that is a table of links")
    if options.sheet and draft.format != "xlsx":
        log.fault("", "--sheet goes with a workbook")
    if options.demand_model:
        draft.drop_demands("--demand-model")
    if options.bare_factor:
        draft.convert_bare_rates(options.bare_factor)
    names = VertexNames(draft)
    links = with_capacities(directed_links(draft, options), draft, options)
    if not links:
        log.refuse("", "no link is left once self-loops and dead links are dropped")
    groups = radio_groups(links, draft, options)
    matrices = matched_matrices(draft, names, options)
    try:
        network = Network(
            options.name if options.name is not None else draft.name or fallback_name,
            _with_gateways(draft, names, options),
            tuple(map(link_of, links)),
            matrices[0].demands if matrices else (),
            groups=tuple(groups),
            srlgs=(*draft.srlgs, *_srlgs(links)),
            matrices=tuple(matrices[1:]),
            assumptions=tuple(log.assumptions),
        )
    except InvalidNetworkError as error:
        log_problems(error.problems, draft, links)
    log.raise_faults()
    _note_parts(network, log)
    if draft.wants_no_demands and not (options.demand_model or matrices):
        return network
    return with_traffic(network, options, has_demands=any(matrix.demands for matrix in matrices))


def link_of(edge: Edge) -> Link:
    assert edge.id is not None and edge.capacity is not None
    return Link(
        edge.id, edge.source, edge.target, edge.capacity, edge.circuit, metric=edge.metric, **edge.attributes
    )


def _srlgs(links: list[Edge]) -> list[Srlg]:
    members: defaultdict[str, dict[str, None]] = defaultdict(dict)
    for link in links:
        for srlg in link.srlgs:
            members[srlg][link.id or ""] = None
    return [Srlg(srlg, tuple(ids)) for srlg, ids in members.items()]


def _with_gateways(draft: Draft, names: VertexNames, options: Options) -> tuple[Vertex, ...]:
    for name in options.gateways:
        if name not in names.known:
            draft.log.fault("", f"--gateway {names.why_unknown(name)}")
    if not options.gateways:
        return tuple(draft.vertices)
    chosen = {names.known.get(name) for name in options.gateways}
    return tuple(replace(vertex, gateway=vertex.id in chosen) for vertex in draft.vertices)


def log_problems(problems: tuple[Problem, ...], draft: Draft, links: list[Edge]) -> None:
    """Tell validation's findings by the source's own rows and lines."""
    places = draft.places | {"links": [Placed(draft.log, link.place) for link in links]}
    # Both directions of an edge have the same faults: those of the first say it all.
    first_at: dict[str, int] = {}
    told: set[tuple[str, str]] = set()
    for problem in problems:
        known = places.get(problem.section, [])
        if problem.index is None or problem.index >= len(known):
            draft.log.fault(problem.element, problem.cause)
            continue
        log, place = known[problem.index]
        if problem.section == "links":
            gist = place, problem.cause.replace("the source", "the target")
            if first_at.setdefault(place, problem.index) != problem.index and gist in told:
                continue
            told.add(gist)
        is_named_by_source = problem.section != "links" or draft.direction == "exact"
        log.fault(f"{place}, {problem.element}" if is_named_by_source else place, problem.cause)


def _note_parts(network: Network, log: Log) -> None:
    # Not through `network.arrays`, which would number every demand first.
    number = {vertex.id: index for index, vertex in enumerate(network.vertices)}
    ends = [number[link.source] for link in network.links], [number[link.target] for link in network.links]
    adjacency = sparse.csr_array(([1.0] * len(network.links), ends), shape=(len(number), len(number)))
    parts = csgraph.connected_components(adjacency, directed=False)[0]
    if parts > 1:
        alone = len(number) - len({*ends[0], *ends[1]})
        log.note(
            f"The network falls into {parts:,} unconnected parts"
            + (f", counting {counted(alone, 'vertex')} with no link." if alone else ".")
        )
