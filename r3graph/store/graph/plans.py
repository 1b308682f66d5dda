"""A `Plan` onto the links that it describes, and back."""

from collections.abc import Mapping
from dataclasses import asdict, fields

import numpy as np

from r3graph.failures.scheme import GivenUp, Scheme
from r3graph.network.model import Network
from r3graph.network.reach import pathless_pairs
from r3graph.planning.plan_result import Binding, LpSize, Plan
from r3graph.planning.settings import Settings
from r3graph.store.driver.client import Row, Transaction
from r3graph.store.graph import fraction_lists as fractions
from r3graph.store.graph.bypass_lists import bypass_lists, read_bypasses
from r3graph.store.graph.nested_lists import flatten, unflatten


def write_plan(tx: Transaction, plan: Plan) -> None:
    links, groups = planned_properties(plan)
    tx.run("store/update_links", links=links)
    tx.run("store/topology/write_nodes", nodes={"P2MPGroup": groups}, create=False)
    tx.run(
        "store/write_plan", properties=plan_properties(plan) | _stage_times({**plan.seconds, "write": 0.0})
    )


def planned_properties(plan: Plan) -> tuple[dict[str, Row], dict[str, Row]]:
    """The plan's share on each link and on each group, by their ids."""
    scheme, arrays = plan.scheme, plan.network.arrays
    splits = fractions.split_lists(arrays, scheme.routing, np.arange(arrays.link_count), "base_")
    protection, bypasses = fractions.protection_lists(arrays, scheme.protection), bypass_lists(scheme)
    worst = [{"worst_utilization": value} for value in plan.worst.tolist()]
    links = {
        link: {"position": number, "base_load": float(scheme.reserved_loads[0, number])}
        | worst[number]
        | splits[number]
        | protection[number]
        | bypasses[number]
        for number, link in enumerate(arrays.link_ids)
    }
    return links, dict(zip(arrays.group_ids, worst[arrays.link_count :], strict=True))


def write_seconds(tx: Transaction, seconds: Mapping[str, float]) -> None:
    tx.run("store/write_plan", properties=_stage_times(seconds))


def _stage_times(seconds: Mapping[str, float]) -> Row:
    return {"stages": list(seconds), "seconds": list(map(float, seconds.values()))}


def read_plan(tx: Transaction, network: Network) -> Plan | None:
    """The plan that was made for `network`, or None if part of it has been deleted or overwritten."""
    rows = tx.run("store/read_plan")
    try:
        return assemble_plan(network, **rows[0])
    except (LookupError, TypeError, ValueError):
        return None


def plan_properties(plan: Plan) -> Row:
    destinations, origins = fractions.row_names(plan.network.arrays, plan.scheme.routing)
    scenarios, starts = flatten([limit.scenario for limit in plan.limits])
    given_up, given_up_starts = flatten([each.down for each in plan.exceptions])
    return {
        **asdict(plan.settings),
        **_stage_times(plan.seconds),
        "has_bypasses": plan.scheme.bypasses is not None,
        "unprotected_vertices": list(plan.unprotected_vertices),
        "exception_links": given_up,
        "exception_starts": given_up_starts,
        "exception_unavoidable": [bool(each.unavoidable) for each in plan.exceptions],
        "exception_vertices": [each.vertex or "" for each in plan.exceptions],
        "bound": float(plan.bound),
        "lower_bound": float(plan.lower_bound),
        "promise": None if plan.scheme.promise is None else float(plan.scheme.promise),
        "congestion_free": bool(plan.congestion_free),
        "stopped": plan.stopped,
        "absent": list(plan.absent),
        "unprotected": list(plan.unprotected),
        "bottleneck": plan.bottleneck and list(plan.bottleneck),
        "bottleneck_scenario": list(plan.bottleneck_scenario),
        "row_destinations": destinations,
        "row_origins": origins,
        "limit_kinds": [limit.kind for limit in plan.limits],
        "limit_ids": [limit.id for limit in plan.limits],
        "limit_scenarios": scenarios,
        "limit_starts": starts,
        "limit_matrices": [int(limit.matrix) for limit in plan.limits],
        "limit_shares": [float(limit.share) for limit in plan.limits],
        **{f"size_{name}": int(count) for name, count in asdict(plan.size).items()},
    }


def assemble_plan(network: Network, plan: Row, links: list[Row], groups: list[Row]) -> Plan:
    arrays = network.arrays
    link_of, group_of = ({row["id"]: row for row in rows} for rows in (links, groups))
    links = [link_of[link] for link in arrays.link_ids]
    # A deleted group takes nothing with it that rerouting needs.
    resources = [*links, *(group_of.get(group, {}) for group in arrays.group_ids)]
    scheme = Scheme(
        network=network,
        routing=fractions.read_routing(arrays, plan["row_destinations"], plan["row_origins"], links),
        protection=fractions.read_protection(arrays, links),
        absent=arrays.link_mask(plan["absent"]),
        unit=plan["unit"],
        failures=plan["failures"],
        promise=plan.get("promise"),
        bypasses=read_bypasses(arrays, links) if plan.get("has_bypasses") else None,
        unprotected_vertices=tuple(plan.get("unprotected_vertices", ())),
        exceptions=_exceptions(plan) if "exception_starts" in plan else (),
        keeps_routes=bool(plan.get("keep_routes")),
    )
    scenarios = unflatten(plan["limit_scenarios"], plan["limit_starts"])
    limits = plan["limit_kinds"], plan["limit_ids"], scenarios, plan["limit_matrices"], plan["limit_shares"]
    return Plan(
        scheme=scheme,
        settings=Settings.among(plan),
        bound=plan["bound"],
        lower_bound=plan["lower_bound"],
        congestion_free=plan["congestion_free"],
        worst=np.array([row.get("worst_utilization") for row in resources], dtype=float),
        bottleneck=tuple(plan["bottleneck"]) if plan.get("bottleneck") else None,
        bottleneck_scenario=tuple(plan["bottleneck_scenario"]),
        unprotected=tuple(plan["unprotected"]),
        # Found again and not stored, since a network in two halves can have a million such pairs.
        unreachable=pathless_pairs(arrays, scheme.absent),
        limits=tuple(map(Binding, *limits)),
        size=LpSize(**{field.name: plan[f"size_{field.name}"] for field in fields(LpSize)}),
        stopped=plan["stopped"],
        seconds=dict(zip(plan["stages"], plan["seconds"], strict=True)),
    )


def _exceptions(plan: Row) -> tuple[GivenUp, ...]:
    scenarios = unflatten(plan["exception_links"], plan["exception_starts"])
    rows = zip(scenarios, plan["exception_unavoidable"], plan["exception_vertices"], strict=True)
    return tuple(GivenUp(down, unavoidable, vertex or None) for down, unavoidable, vertex in rows)
