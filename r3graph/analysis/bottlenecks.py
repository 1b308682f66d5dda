"""The links and groups that hold the bound up.

One solve prices one bottleneck, even where several are equally tight, such as the two directions of a cut.
So the priced resources are widened and the network is planned again, until the bound falls. While it does
not, the new dual values are optimal for the original network too, so nothing is listed that merely
touches the bound.
"""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace

from r3graph.analysis.attempts import COMPLETE, Attempt, attempt
from r3graph.clock import Clock
from r3graph.network.model import Network
from r3graph.network.routing_metrics import with_pinned_metrics
from r3graph.planning.plan_result import Binding, Plan
from r3graph.progress import OnProgress, Progress

# Small, since widening an airtime group widens its links, which may belong to another bottleneck.
_WIDER = 1.02
# Ten times the solver's gap: a bound that is this close has not fallen.
_SAME = 1 - 1e-5
# Smaller dual values are the solver's rounding.
_LEAST_SHARE = 1e-4

Resource = tuple[str, str]
Bottleneck = list[Binding]


@dataclass(frozen=True)
class Bottlenecks:
    """Each holds the bound up by itself. If `complete`, widening them all was seen to lower the bound."""

    found: list[Bottleneck]
    status: str


def find_bottlenecks(plan: Plan, clock: Clock, progress: OnProgress) -> Bottlenecks:
    if not plan.bound:
        return Bottlenecks([], COMPLETE)
    found = [_priced(plan)]
    # In the paper's model a wider link also asks for more detour room, so widening proves nothing.
    if plan.model == "paper":
        return Bottlenecks(found, "paper model")
    # A limit that is met decides the bound: added capacity would go to shorter routes or fewer exceptions.
    is_limited = bool(plan.exceptions) or not plan.keep_routes
    if plan.limit is not None and plan.bound * _SAME <= plan.limit and is_limited:
        return Bottlenecks([_at_the_bound(plan)], "limit")
    latest, settings = Attempt.of(plan), replace(plan.settings, limit=None)
    narrow = plan.network
    if plan.keep_routes:
        narrow = replace(narrow, links=with_pinned_metrics(narrow.links))
    while latest.status == COMPLETE:
        progress(Progress("Finding bottlenecks", len(found)))
        known = {(limit.kind, limit.id) for bottleneck in found for limit in bottleneck}
        network = _widened(narrow, known)
        latest = attempt(network, settings, clock, plan.absent, latest.plan, bound_only=True)
        if latest.plan and latest.plan.bound < plan.bound * _SAME:
            return Bottlenecks(found, COMPLETE)
        if latest.plan and latest.status == COMPLETE:
            new = [limit for limit in _priced(latest.plan) if (limit.kind, limit.id) not in known]
            if not new:
                return Bottlenecks(found, "stalled")
            found.append(new)
    return Bottlenecks(found, latest.status)


def _priced(plan: Plan) -> Bottleneck:
    """One limit per resource, with the scenario of its largest dual value and the sum of them all."""
    merged: dict[Resource, Binding] = {}
    for limit in sorted(plan.limits, key=lambda limit: -limit.share):
        if limit.kind != "detour":
            kind = "link" if limit.kind == "link" else "group"
            first = merged.get((kind, limit.id), replace(limit, kind=kind, share=0))
            merged[kind, limit.id] = replace(first, share=first.share + limit.share)
    if not merged:  # The search was stopped before it had dual values.
        return _at_the_bound(plan)
    least = _LEAST_SHARE * max((limit.share for limit in merged.values()), default=0)
    return sorted((limit for limit in merged.values() if limit.share > least), key=lambda limit: -limit.share)


def _at_the_bound(plan: Plan) -> Bottleneck:
    return [Binding(*plan.bottleneck, plan.bottleneck_scenario, 0, math.nan)] if plan.bottleneck else []


def _widened(network: Network, resources: Collection[Resource]) -> Network:
    wider = {name for kind, name in resources if kind == "link"}
    groups = list(network.groups)
    for place, group in enumerate(groups):
        if ("group", group.id) in resources:
            if group.capacity is None:
                wider.update(group.links)
            else:
                groups[place] = replace(group, capacity=group.capacity * _WIDER)
    links = (
        replace(link, capacity=link.capacity * _WIDER) if link.id in wider else link for link in network.links
    )
    return replace(network, links=tuple(links), groups=tuple(groups))
