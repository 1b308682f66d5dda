"""A draft's demands: matched to its vertices, or modelled, and then scaled."""

from dataclasses import replace
from functools import partial

from r3graph.errors import InputError
from r3graph.formats.completion.vertex_names import VertexNames
from r3graph.formats.draft import DemandSet, Draft
from r3graph.formats.options import Options
from r3graph.network.assumed_figures import DEMANDS_FITTED
from r3graph.network.attributes import LARGEST
from r3graph.network.demand_models import scale_demands, with_demands
from r3graph.network.model import Network
from r3graph.network.parts import Demand, Matrix
from r3graph.text import counted


def matched_matrices(draft: Draft, names: VertexNames, options: Options) -> list[Matrix]:
    """The draft's demand sets in terms of vertex ids. Faulty demands are logged and left out."""
    matrices: dict[str, Matrix] = {}
    for demand_set in draft.demand_sets:
        demands = _both_ways(_matched(demand_set, names), demand_set, options)
        name = demand_set.id if demand_set.id not in matrices else f"{demand_set.id}#{len(matrices) + 1}"
        # The first becomes the network's own demands, so its name stays free.
        matrices[name if matrices else ""] = Matrix(name, tuple(demands))
    _compare_units(draft)
    if len(matrices) > 1:
        draft.log.note(f"There are {counted(len(matrices), 'demand matrix')}; a plan holds for each of them.")
    return list(matrices.values())


def _matched(demand_set: DemandSet, names: VertexNames) -> list[Demand]:
    if demand_set.by_position:
        known: dict[str, str | None] = {str(n): name for n, name in enumerate(names.ids)}
    else:
        written = {end for demand in demand_set.demands for end in (demand.source, demand.target)}
        known = {end: names.find(end) or names.find(demand_set.other_names.get(end, end)) for end in written}
    log = demand_set.log
    demands, loops = [], []
    for demand, place in zip(demand_set.demands, demand_set.places, strict=True):
        source, target = known.get(demand.source), known.get(demand.target)
        is_sound = 0 <= demand.volume <= LARGEST
        if not is_sound:
            bound = "zero or more" if demand.volume < 0 else f"at most {LARGEST:g}"
            log.fault(place, f"the volume must be {bound}, not {demand.volume:g}")
        if source is None or target is None:
            for end, name in (("source", demand.source), ("target", demand.target)):
                if known.get(name) is None:
                    log.fault(place, f"the {end} {names.why_unknown(name)}")
        elif source == target and demand_set.drops_loops:
            loops.append(place)
        elif source == target:
            log.fault(place, f"a self-loop: {source!r} is both source and target")
        elif is_sound:
            same = source == demand.source and target == demand.target
            demands.append(demand if same else Demand(source, target, demand.volume))
    log.dropped("demand", loops, f"from a vertex to itself in {log.file}")
    return demands


def _both_ways(demands: list[Demand], demand_set: DemandSet, options: Options) -> list[Demand]:
    log = demand_set.log
    if options.two_way_demands:
        log.assume("Demands flow both ways: each listed volume is sent back as well.")
        return [*demands, *(Demand(demand.target, demand.source, demand.volume) for demand in demands)]
    pairs = {(demand.source, demand.target) for demand in demands}
    if len(pairs) < len(demands):
        log.note(f"Repeated pairs in {log.file} add up ({counted(len(demands) - len(pairs), 'repeat')}).")
    if demand_set.may_be_undirected and len(pairs) > 1 and not any(pair[::-1] in pairs for pair in pairs):
        log.assume(
            "Demands are listed in one direction for each pair, and flow only that way; "
            "--two-way-demands adds the way back."
        )
    return demands


def _compare_units(draft: Draft) -> None:
    units = {demand_set.in_mbps for demand_set in draft.demand_sets}
    if draft.in_mbps or True in units:
        draft.log.note("Rates are in Mbit/s.")
        if False in units:
            draft.log.assume("Demands with no unit are taken as Mbit/s; --rate-unit says otherwise.")
        if not draft.in_mbps:
            draft.assume_bare_capacities_in_mbps()
    elif units:
        draft.log.note("No unit is stated: capacities and demands are taken to be in the same one.")


def uplink_capacities(
    draft: Draft, gateways: list[str], names: VertexNames, options: Options
) -> dict[str, float]:
    rates: dict[str, float] = {}
    for name, (rate, has_unit) in sorted(options.uplink_rates.items()):
        if has_unit and not draft.in_mbps:
            draft.assume_bare_capacities_in_mbps()
        if name and names.find(name) not in gateways:
            draft.log.fault("", f"--uplink-capacity names {name!r}, which is no gateway")
        rates |= dict.fromkeys([names.find(name) or name] if name else gateways, rate)
    return rates


def with_traffic(
    network: Network, options: Options, *, has_demands: bool, non_routers: set[str], uplinks: dict[str, float]
) -> Network:
    """The network with a demand model if it needs or asked for one, at the chosen scale."""
    model = None if has_demands else options.demand_model or "pagerank"
    if model == "none":
        return network
    if model:
        with_model = partial(
            with_demands, network, model, without=non_routers, uplink_capacity=uplinks or None
        )
        modelled = with_model(scale=1.0 if options.utilization else options.demand_scale)
        if not options.utilization:
            return modelled
        scaled = with_model(scale=_factor(modelled, options))
    elif options.utilization:
        scaled = scale_demands(network, _factor(network, options))
    else:
        return scale_demands(network, options.demand_scale) if options.demand_scale else network
    sentence = f"{DEMANDS_FITTED} the best utilization with nothing down is {options.utilization:g}."
    return replace(scaled, assumptions=(*scaled.assumptions, sentence))


def _factor(network: Network, options: Options) -> float:
    assert options.utilization and options.best_utilization, "read it through r3graph.sources"
    best = options.best_utilization(network)
    if best <= 0:
        raise InputError(f"network {network.name!r} carries no traffic that --utilization could scale")
    return float(options.utilization / best)
