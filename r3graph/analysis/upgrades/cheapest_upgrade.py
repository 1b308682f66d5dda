"""What to buy, so that the bound comes down to a target."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from r3graph.errors import InfeasibleError, InputError
from r3graph.network.arrays import Floats
from r3graph.network.model import Network
from r3graph.planning.clock import Clock, Stopped
from r3graph.planning.model.index_sets import compute_index_sets
from r3graph.planning.plan_assembly import assemble
from r3graph.planning.planner import build_model, plan, solve
from r3graph.planning.search.cheapest_capacity import Catalogue, Shopper
from r3graph.planning.search.generation import Search
from r3graph.planning.search.seeds import Seed
from r3graph.planning.search.warm_start import carry_over
from r3graph.planning.settings import Settings
from r3graph.progress import OnProgress, silent


@dataclass(frozen=True, eq=False)
class Upgrade:
    """`additions` has `kind`, `id`, `added` and `cost`.

    A `circuit` gets `added` on each of its links, and a `group` on its capacity.
    The links of an `airtime` group get 1 + `added` times their rates, and one in two such groups the higher.
    """

    additions: pd.DataFrame
    cost: float
    bound_before: float
    bound: float  # of `network`, by planning it again
    proven_cheapest: bool
    caveat: str | None  # why it is not proven cheapest
    network: Network


@dataclass(frozen=True)
class _Item:
    kind: str
    id: str
    price: float  # of one unit of `added`
    size: float  # the `added` of one unit in the LP


def upgrade(
    network: Network,
    target: float,
    failures: int = 1,
    unit: str | None = None,
    *,
    module: float | None = None,
    time_limit: float | None = None,
    progress: OnProgress = silent,
) -> Upgrade:
    """The cheapest additions that bring the tight bound to `target`, optionally in whole modules.

    At `time_limit` seconds or on Ctrl-C the cheapest so far is returned. It is valid all the same.
    """
    if not isinstance(network, Network):
        raise InputError(f"upgrade takes a Network, such as plan.network, not {type(network).__name__}")
    settings = Settings(failures, unit, "tight", time_limit)
    if not (isinstance(target, int | float) and 0 <= target < math.inf):
        raise InputError(f"the target must be a utilization above zero, such as 0.8, not {target!r}")
    if module is not None and not (isinstance(module, int | float) and 0 < module < math.inf):
        raise InputError(f"the module must be a capacity above zero, not {module!r}")
    clock = Clock.start(settings.seconds)
    absent, sets = np.zeros(len(network.links), dtype=bool), compute_index_sets(network)
    try:
        before = solve(network, sets, replace(settings, time_limit=settings.seconds / 3), progress=progress)
    except InfeasibleError as error:
        raise InfeasibleError(f"no added capacity reaches the target, because {error}") from None
    if before.bound <= target * (1 + 1e-7):
        return Upgrade(_additions([], np.zeros(0)), 0.0, before.bound, before.bound, True, None, network)
    if target == 0:
        raise InfeasibleError("no added capacity reaches a target of 0: any traffic uses some of it")

    model = build_model(network, sets, settings, absent, Clock.start(math.inf))
    start = carry_over(before, model, absent)
    assert start
    search = Search(model, Seed(start), progress)
    items, catalogue = _catalogue(network, module)
    shopper = Shopper(search, catalogue, target)
    caveat = None
    try:
        if not shopper.shop(clock.share(0.8)):
            caveat = "there are too many ways to combine modules to try them all"
    except (Stopped, KeyboardInterrupt) as error:
        caveat = f"the search ended early ({str(error) or 'interrupted'})"
    additions = _additions(items, shopper.units)
    upgraded = _with_additions(network, additions)
    # The routing that the purchase was made for starts the new plan, so even a short search is enough.
    search.best = shopper.plan
    routing = assemble(network, sets, settings, absent, search, "gap")
    after = plan(upgraded, failures, unit, time_limit=max(clock.left, 0.1), start=routing, progress=progress)
    caveat = caveat or _airtime_caveat(network, additions)
    return Upgrade(
        additions, float(additions["cost"].sum()), before.bound, after.bound, not caveat, caveat, upgraded
    )


def _catalogue(network: Network, module: float | None) -> tuple[list[_Item], Catalogue]:
    arrays = network.arrays
    # A link under an airtime limit is within its own, and its rate is bought through that group.
    on_air = arrays.link_mask(
        link for group in network.groups if group.capacity is None for link in group.links
    )
    items: list[_Item] = []
    item, gain = np.full(arrays.usage.shape[0], -1), np.zeros(arrays.usage.shape[0])
    for circuit, ids in network.circuits.items():
        links = arrays.number_links(ids)
        costs = [cost for link in links if (cost := network.links[link].cost) is not None]
        if len(links := links[~on_air[links]]):
            size = module or float(arrays.capacity[links].min())
            item[links], gain[links] = len(items), size / arrays.capacity[links]
            items.append(_Item("circuit", circuit, max(costs, default=1), size))
    for resource, group in enumerate(network.groups, arrays.link_count):
        size = 1 if group.capacity is None else module or group.capacity
        item[resource], gain[resource] = len(items), size / (group.capacity or 1)
        kind = "airtime" if group.capacity is None else "group"
        items.append(_Item(kind, group.id, 1 if group.cost is None else group.cost, size))
    prices = np.array([entry.price * entry.size for entry in items], dtype=float)
    return items, Catalogue(item, gain, prices, module is not None)


def _additions(items: list[_Item], units: Floats) -> pd.DataFrame:
    bought = [
        (item, float(f"{item.size * count:.10g}")) for item, count in zip(items, units, strict=True) if count
    ]
    rows = [(item.kind, item.id, added, added * item.price) for item, added in bought]
    frame = pd.DataFrame(rows, columns=["kind", "id", "added", "cost"]).astype(
        {"added": float, "cost": float}
    )
    return frame.sort_values("cost", ascending=False, kind="stable", ignore_index=True)


def _with_additions(network: Network, additions: pd.DataFrame) -> Network:
    added = dict(zip(zip(additions["kind"], additions["id"], strict=True), additions["added"], strict=True))
    factors = dict.fromkeys(network.arrays.link_ids, 1.0)
    for group in network.groups:
        for member in group.links:
            factors[member] = max(factors[member], 1 + added.get(("airtime", group.id), 0))
    links = tuple(
        replace(
            link,
            capacity=link.capacity * factors[link.id] + added.get(("circuit", link.circuit or link.id), 0),
        )
        for link in network.links
    )
    groups = tuple(
        replace(group, capacity=group.capacity and group.capacity + added.get(("group", group.id), 0))
        for group in network.groups
    )
    return replace(network, links=links, groups=groups)


def _airtime_caveat(network: Network, additions: pd.DataFrame) -> str | None:
    """The LP credits a purchase to one limit. If it helps another as well, a cheaper answer may exist."""
    on_air = [link for group in network.groups if group.capacity is None for link in group.links]
    if len(set(on_air)) < len(on_air):
        return "some links are in two airtime groups, and a factor bought for one also helps the other"
    circuits = additions["id"][additions["kind"] == "circuit"]
    if any(set(network.circuits[circuit]) & set(on_air) for circuit in circuits):
        return "an upgraded circuit has a link in an airtime group, which its new rate also helps"
    return None
