"""From a draft to a network, the same way for every format."""

from collections import defaultdict
from dataclasses import replace

from r3graph.formats.completion.capacities import with_capacities
from r3graph.formats.completion.connected_parts import connected_parts
from r3graph.formats.completion.counters import with_counters
from r3graph.formats.completion.directions import directed_links
from r3graph.formats.completion.port_matching import counted_at_ports
from r3graph.formats.completion.radios import radio_groups
from r3graph.formats.completion.traffic import matched_matrices, uplink_capacities, with_traffic
from r3graph.formats.completion.vertex_names import VertexNames
from r3graph.formats.completion.written_units import compare_written_units
from r3graph.formats.draft import Draft, Edge
from r3graph.formats.notes_and_faults import Log
from r3graph.formats.options import Options
from r3graph.network.assumed_figures import is_estimated
from r3graph.network.model import Network
from r3graph.network.parts import Link, Srlg, Vertex
from r3graph.network.validation import InvalidNetworkError, Problem
from r3graph.text import counted


def network_of(draft: Draft, options: Options, fallback_name: str) -> Network:
    """Raises an InputError with every fault of the reading."""
    log = draft.log
    if not draft.edges:
        log.refuse_empty("there are no links. A file of demands goes with --demands")
    if options.vertices and not draft.is_table:
        log.fault("", "--vertices goes with a file that is a table of links")
    if options.sheet and not draft.is_workbook:
        log.fault("", "--sheet goes with a workbook")
    if options.demand_model:
        draft.drop_demands("--demand-model")
    if options.bare_factor:
        draft.convert_bare_rates(options.bare_factor)
    log.check_stated_columns()
    compare_written_units(draft)
    names = VertexNames(draft)
    links = directed_links(draft, options)
    if options.counters:
        links = counted_at_ports(links, draft, names, options)
    links = with_capacities(links, draft, options)
    if not links:
        log.refuse("", "no link is left once self-loops and dead links are dropped")
    groups = radio_groups(links, draft, options)
    links = with_counters(links, draft, options)
    matrices = matched_matrices(draft, names, options)
    vertices = _with_gateways(draft, names, options)
    if options.gateway_failover and sum(vertex.gateway for vertex in vertices) < 2:
        remedy = "mark them in a table of vertices, or name each with --gateway"
        log.fault(
            "",
            f"--gateway-failover needs two gateways or more: {remedy}",
        )
    _note_parts(vertices, links, log)
    uplinks = uplink_capacities(draft, [each.id for each in vertices if each.gateway], names, options)
    try:
        network = Network(
            options.name if options.name is not None else draft.name or fallback_name,
            vertices,
            tuple(map(link_of, links)),
            matrices[0].demands if matrices else (),
            groups=tuple(groups),
            srlgs=(*draft.srlgs, *_srlgs(links)),
            matrices=tuple(matrices[1:]),
            gateway_failover=options.gateway_failover or draft.gateway_failover,
            counter_tolerance=draft.counter_tolerance,
            assumptions=tuple(log.assumptions),
            notes=tuple(log.notes),
            source=draft.source,
            in_mbps=bool(draft.in_mbps) or any(each.in_mbps for each in draft.demand_sets),
        )
    except InvalidNetworkError as error:
        log_problems(error.problems, draft, links)
    log.raise_faults()
    if draft.wants_no_demands and not (options.demand_model or matrices or options.counters):
        return network
    has_demands = any(matrix.demands for matrix in matrices)
    if network.has_counters and not options.demand_model:
        if not has_demands:
            assert options.with_estimate, "read it through r3graph.sources"
            network, has_demands = options.with_estimate(network), True
        elif options.agreement and not is_estimated(network):
            log.note(options.agreement(network))
            network = replace(network, demands=network.demand_columns, notes=tuple(log.notes))  # type: ignore[arg-type]
    return with_traffic(
        network, options, has_demands=has_demands, non_routers=draft.non_routers, uplinks=uplinks
    )


def link_of(edge: Edge) -> Link:
    assert edge.id is not None and edge.capacity is not None
    own = {"metric": edge.metric, "counter": edge.counter, **edge.attributes}
    return Link(edge.id, edge.source, edge.target, edge.capacity, edge.circuit, **own)


def _srlgs(links: list[Edge]) -> list[Srlg]:
    members: defaultdict[str, dict[str, None]] = defaultdict(dict)
    for link in links:
        for srlg in link.srlgs:
            members[srlg][link.id or ""] = None
    return [Srlg(srlg, tuple(ids)) for srlg, ids in members.items()]


def _with_gateways(draft: Draft, names: VertexNames, options: Options) -> tuple[Vertex, ...]:
    for name in options.gateways:
        if not names.find(name):
            draft.log.fault("", f"--gateway {names.why_unknown(name)}")
    if not options.gateways:
        return tuple(draft.vertices)
    chosen = {names.find(name) for name in options.gateways}
    return tuple(replace(vertex, gateway=vertex.id in chosen) for vertex in draft.vertices)


def log_problems(problems: tuple[Problem, ...], draft: Draft, links: list[Edge]) -> None:
    """Tell validation's findings by the source's own rows and lines."""
    # Both directions of an edge have the same faults: those of the first say it all.
    first_at: dict[str, int] = {}
    told: set[tuple[str, object]] = set()
    for problem in problems:
        index, cause, known = problem.index, problem.cause, draft.places.get(problem.section, [])
        if problem.section == "links" and index is not None:
            link = links[index]
            unknown_end = {"source": link.source, "target": link.target}.get(problem.field)
            gist = link.place, problem.cause if unknown_end is None else ("end", unknown_end)
            if first_at.setdefault(link.place, index) != index and gist in told:
                continue
            told.add(gist)
            if problem.field == "capacity" and link.capacity is not None and link.capacity <= 0:
                cause += ": write its rate, or remove the link if it carries nothing"
            has_own_id = draft.direction == "exact"
            draft.log.fault(f"{link.place}, {problem.element}" if has_own_id else link.place, cause)
        elif index is not None and index < len(known):
            log, place = known[index]
            log.fault(f"{place}, {problem.element}", cause)
        else:
            draft.log.fault(problem.element, cause)


def _note_parts(vertices: tuple[Vertex, ...], links: list[Edge], log: Log) -> None:
    ends = ((link.source, link.target) for link in links)
    parts = connected_parts((vertex.id for vertex in vertices), ends)
    if len(parts) > 1:
        alone = sum(len(part) == 1 for part in parts)
        log.note(
            f"The network falls into {len(parts):,} unconnected parts"
            + (f", counting {counted(alone, 'vertex')} with no link." if alone else ".")
        )
