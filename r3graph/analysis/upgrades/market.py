"""All that can be bought, at what price, and the network that a purchase makes.

Links and resources are numbered as in `Market.whole`, the network with every candidate built.
A resource's *factor* is its capacity after a purchase, as a multiple of its capacity there.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress

import numpy as np
from scipy import sparse

from r3graph.analysis.upgrades.cheapest_capacity import LEEWAY, Catalogue
from r3graph.analysis.upgrades.modules import Module, cheapest_mix
from r3graph.formats.candidates import Candidate
from r3graph.network.arrays import Bools, Floats
from r3graph.network.assumed_figures import with_outdated_counters
from r3graph.network.model import Network
from r3graph.network.parts import Srlg
from r3graph.network.paths import Graph


@dataclass(frozen=True)
class Item:
    """Something that exists, and can be widened."""

    kind: str  # `circuit`, `group` or `airtime`
    id: str
    size: float  # what an amount of 1 adds: about as much as there is, so that amounts are near 1
    rate: float  # the least price of adding 1
    module_sizes: tuple[float, ...]  # empty if any amount is sold
    module_prices: tuple[float, ...]
    is_priced: bool  # else a cost of 1 stands in for the one that the input lacks

    def mix(self, amount: float) -> list[int]:
        # A rounding error must not cost a whole module.
        capacity = max(amount - LEEWAY * (1 + amount), 0) * self.size
        return cheapest_mix(self.module_sizes, self.module_prices, capacity)

    def order(self, amount: float) -> tuple[float, float]:
        """What is added, and paid, to get at least this amount."""
        if not self.module_sizes:
            added = float(f"{amount * self.size:.10g}")
            return added, added * self.rate
        counts = np.array(self.mix(amount))
        return float(f"{counts @ self.module_sizes:.10g}"), float(counts @ self.module_prices)


@dataclass(frozen=True, eq=False)
class Purchase:
    built: Bools  # per candidate
    amounts: Floats  # per item


class Market:
    def __init__(self, network: Network, candidates: Sequence[Candidate], modules: Sequence[Module]) -> None:
        self.network, self.candidates = network, candidates
        self.modules, self.in_modules = modules, bool(modules)
        self.prices = np.array([candidate.cost for candidate in candidates], dtype=float)
        self.whole = _with_candidates(network, candidates)
        self.arrays = arrays = self.whole.arrays
        self.graph = Graph(arrays)
        sizes = [len(network.links), *(len(candidate.links) for candidate in candidates)]
        self.candidate_of = np.repeat(np.arange(-1, len(candidates)), sizes)  # per link; -1 if it exists
        self.items: list[Item] = []
        self._item, self._gain = np.full(arrays.usage.shape[0], -1), np.zeros(arrays.usage.shape[0])
        # A link under an airtime limit is within its own, and its rate is bought through that group.
        self._on_air = np.zeros(len(self._item), dtype=bool)
        self._offer_groups(modules)
        self._offer_circuits(modules)
        self.nothing = Purchase(np.zeros(len(candidates), dtype=bool), np.zeros(len(self.items)))

    def _offer_groups(self, modules: Sequence[Module]) -> None:
        for resource, group in enumerate(self.network.groups, self.arrays.link_count):
            self._item[resource], self._gain[resource] = len(self.items), 1
            if group.capacity is None:
                links = self.arrays.number_links(group.links)
                self._item[links], self._gain[links], self._on_air[links] = len(self.items), 1, True
                self.items.append(_item("airtime", group.id, 1, group.cost, [Module(1)] if modules else []))
            else:
                self.items.append(_item("group", group.id, group.capacity, group.cost, modules))

    def _offer_circuits(self, modules: Sequence[Module]) -> None:
        for circuit, ids in self.network.circuits.items():
            links = self.arrays.number_links(ids)
            costs = [cost for link in links if (cost := self.network.links[link].cost) is not None]
            if len(links := links[~self._on_air[links]]):
                size = float(self.arrays.capacity[links].min())
                self._item[links], self._gain[links] = len(self.items), size / self.arrays.capacity[links]
                self.items.append(_item("circuit", circuit, size, max(costs, default=None), modules))

    def links_present(self, built: Bools) -> Bools:
        return np.append(built, True)[self.candidate_of]

    def resources_present(self, built: Bools) -> Bools:
        return np.append(self.links_present(built), np.ones(len(self.network.groups), dtype=bool))

    def catalogue(self, built: Bools) -> Catalogue:
        """For the network with these candidates."""
        kept = self.resources_present(built)
        prices = np.array([item.rate * item.size for item in self.items], dtype=float)
        return Catalogue(self._item[kept], self._gain[kept], ~self._on_air[kept], prices)

    @cached_property
    def gains(self) -> sparse.csr_array:
        """resources x (candidates, items): what each adds to the factors. One serves each resource."""
        column = np.where(self._item >= 0, self._item + len(self.candidates), 0)
        new = np.flatnonzero(self.candidate_of >= 0)
        column[new] = self.candidate_of[new]
        shape = len(column), len(self.candidates) + len(self.items)
        return sparse.csr_array(
            (np.where(self._item >= 0, self._gain, 1), (range(len(column)), column)), shape
        )

    @cached_property
    def utmost_gains(self) -> sparse.csr_array:
        """`gains`, with all that an item could do for other resources: faster links relieve every radio."""
        count = self.arrays.link_count
        on_links = sparse.lil_array(self.gains[:count])
        radios = {}
        for column, item in enumerate(self.items, len(self.candidates)):
            if item.kind == "airtime":
                resource = count + self.arrays.group_ids.index(item.id)
                radios[resource] = links = self.arrays.usage[[resource]].indices.astype(np.intp)
                on_links[links, [column] * len(links)] = 1
            elif item.kind == "circuit":
                links = self.arrays.number_links(self.network.circuits[item.id])
                on_links[links, [column] * len(links)] = item.size / self.arrays.capacity[links]
        gains = np.vstack([on_links.toarray(), self.gains[count:].toarray()])
        for resource, links in radios.items():
            gains[resource] = gains[links].max(axis=0)
        return sparse.csr_array(gains)

    @cached_property
    def has_overlaps(self) -> bool:
        """Whether some item helps a resource that `gains` does not credit it for."""
        return bool(self._on_air.any() and abs(self.utmost_gains - self.gains).max() > 1e-12)

    def factors(self, built: Bools | Floats, amounts: Floats, gains: sparse.csr_array) -> Floats:
        return np.asarray(self.resources_present(self.nothing.built) + gains @ np.append(built, amounts))

    def bill(self, amounts: Floats) -> float:
        return sum(self.items[item].order(amounts[item])[1] for item in np.flatnonzero(amounts))

    def rounded_up(self, amounts: Floats) -> Floats:
        """To what can be ordered."""
        return np.array(
            [item.order(each)[0] / item.size for item, each in zip(self.items, amounts, strict=True)]
        )

    def cost(self, purchase: Purchase) -> float:
        return float(self.prices @ purchase.built) + self.bill(purchase.amounts)

    def network_with(self, purchase: Purchase) -> Network:
        network = self.network
        orders = zip(self.items, purchase.amounts, strict=True)
        added = {(item.kind, item.id): item.order(amount)[0] for item, amount in orders if amount}
        if added:
            network = _widened(network, added)
        network = _with_candidates(network, list(compress(self.candidates, purchase.built)))
        moves_routes = purchase.built.any() or (added and not all(link.metric for link in network.links))
        return with_outdated_counters(network) if moves_routes else network


def _item(kind: str, name: str, size: float, cost: float | None, modules: Sequence[Module]) -> Item:
    rate = 1 if cost is None else cost
    is_priced = cost is not None or (bool(modules) and all(each.price is not None for each in modules))
    sizes = tuple(module.size for module in modules)
    prices = tuple(module.size * rate if module.price is None else module.price for module in modules)
    least = min((price / each for price, each in zip(prices, sizes, strict=True)), default=rate)
    return Item(kind, name, size, least, sizes, prices, is_priced)


def _widened(network: Network, added: dict[tuple[str, str], float]) -> Network:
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


def _with_candidates(network: Network, candidates: Sequence[Candidate]) -> Network:
    if not candidates:
        return network
    srlgs = {srlg.id: srlg for srlg in network.srlgs}
    for candidate in candidates:
        for name in candidate.srlgs:
            srlg = srlgs.get(name) or Srlg(name, ())
            srlgs[name] = replace(srlg, links=(*srlg.links, *(link.id for link in candidate.links)))
    links = (*network.links, *(link for candidate in candidates for link in candidate.links))
    return replace(network, links=links, srlgs=tuple(srlgs.values()))
