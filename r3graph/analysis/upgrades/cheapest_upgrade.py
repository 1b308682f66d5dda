"""What to build or widen, so that the bound comes down to a target."""

import math
import os
import time
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress

import numpy as np
import pandas as pd

from r3graph.analysis.explanation import single_point_frame
from r3graph.analysis.upgrades.market import Market, Purchase
from r3graph.analysis.upgrades.modules import Module, Modules, modules_of
from r3graph.analysis.upgrades.purchase_program import SAVING
from r3graph.analysis.upgrades.purchase_search import PurchaseSearch, plan_bound
from r3graph.analysis.upgrades.suggestions import suggested, with_assumed_prices
from r3graph.analysis.upgrades.survival import Survival, kinds_of
from r3graph.clock import Clock, Stopped
from r3graph.errors import InfeasibleError, InputError, InterruptedSearchError, SolverError
from r3graph.formats.candidates import Candidate, read_candidates
from r3graph.network.model import Network
from r3graph.network.reach import Reach
from r3graph.network.tolerance import exceeds
from r3graph.planning.plan_result import Plan
from r3graph.planning.planner import plan_with
from r3graph.planning.settings import Settings
from r3graph.progress import OnProgress, silent
from r3graph.text import LOOKS_LIKE_A_PERCENTAGE, listed

_PROOF_SECONDS, _LOWER_BOUND_SECONDS = 5, 3


@dataclass(frozen=True, eq=False)
class Upgrade:
    """`additions` has `kind`, `id`, `added` and `cost`.

    A `circuit` gets `added` on each of its links, and a `group` on its capacity. A `new` circuit has it.
    The links of an `airtime` group get 1 + `added` times their rates, and one in two such groups the higher.
    """

    additions: pd.DataFrame
    cost: float
    bound_before: float  # infinite if the network had no plan
    bound: float  # of `network`, by planning it again
    proven_cheapest: bool
    caveat: str | None  # why it is not proven cheapest
    network: Network
    cost_lower_bound: float = 0.0  # no purchase that will do costs less
    target: float = math.nan
    failures: int = 1
    unit: str = "circuit"
    vertex_failures: bool = False
    survive: tuple[str, ...] = ()  # the kinds of things that were to cut no traffic off
    # `kind`, `id`, `size`, `count` and `cost`: the modules that make up the additions
    modules: pd.DataFrame = field(default_factory=pd.DataFrame)
    # `id`, `source`, `target`, `capacity`, `cost` and `built`: all that were considered
    candidates: pd.DataFrame = field(default_factory=pd.DataFrame)
    # As `explain` lists them: what can fail and still cuts traffic off
    single_points: pd.DataFrame = field(default_factory=pd.DataFrame)
    unreachable: tuple[tuple[str, str], ...] = ()  # the pairs with traffic that still have no path
    prices_assumed: bool = False
    widening_assumed: bool = False  # the price of widening is a guess, for all links or for some
    out_of_time: bool = False  # the time limit ended the search

    @property
    def assumptions(self) -> tuple[str, ...]:
        return self.network.assumptions

    @property
    def survives(self) -> bool:
        """Whether what `survive` asked for is met. It is not where no candidate could help."""
        return not self.survive or not (
            self.unreachable or self.single_points["kind"].isin(self.survive).any()
        )


def upgrade(
    network: Network,
    target: float,
    failures: int = 1,
    unit: str | None = None,
    *,
    vertex_failures: bool = False,
    module: Modules | None = None,
    candidates: str | os.PathLike[str] | pd.DataFrame | bool | None = None,
    survive: str | Iterable[str] = (),
    time_limit: float | None = None,
    progress: OnProgress = silent,
) -> Upgrade:
    """The cheapest additions that bring the tight bound to `target`.

    `module` is a size, a list of sizes, or a mapping of sizes to prices. `candidates` is a table of circuits
    that could be built, or True to have some suggested. With `survive`, no single `circuit`, `srlg`, `group`
    or `vertex` may cut traffic off; `all` is all four.
    At `time_limit` seconds or on Ctrl-C the cheapest so far is returned. It is valid all the same.
    """
    if not isinstance(network, Network):
        raise InputError(f"upgrade takes a Network, such as plan.network, not {type(network).__name__}")
    if isinstance(target, int | float) and LOOKS_LIKE_A_PERCENTAGE <= target < math.inf:
        meant = f"You probably meant {target:g}%: write {target / 100:g}."
        warnings.warn(f"a target of {target:g} is taken as {target:,.0%}. {meant}", stacklevel=2)
    settings = Settings(failures, unit, time_limit=time_limit, vertex_failures=vertex_failures)
    if isinstance(candidates, str | os.PathLike | pd.DataFrame):
        table, _ = read_candidates(candidates, network)
        return upgrade_with(network, target, settings, module, table, survive, progress)
    if not isinstance(candidates, bool | None):
        given = type(candidates).__name__
        raise InputError(f"the candidates must be a file, a DataFrame or True, not {given}")
    return upgrade_with(network, target, settings, module, candidates, survive, progress)


def upgrade_with(
    network: Network,
    target: float,
    settings: Settings,
    module: Modules | None = None,
    candidates: Sequence[Candidate] | bool | None = None,
    survive: str | Iterable[str] = (),
    progress: OnProgress = silent,
) -> Upgrade:
    """`upgrade`, with a plan's options as one value. The target takes the place of their limit."""
    if not (isinstance(target, int | float) and 0 <= target < math.inf):
        raise InputError(f"the target must be a utilization above zero, such as 0.8, not {target!r}")
    settings = replace(settings, model="tight", unit=settings.chosen_unit, limit=None)
    kinds, started, clock = kinds_of(survive), time.monotonic(), Clock.start(settings.seconds)
    if target == 0 and _carries_traffic(network):
        raise InfeasibleError("no added capacity reaches a target of 0: any traffic uses some of it")
    offered = bool(kinds) if candidates is None else candidates
    modules = modules_of(module)
    if any(each.in_mbps for each in modules) and not network.in_mbps:
        sentence = "The network states no unit. Its rates are taken as Mbit/s, since the modules have one."
        network = replace(network, in_mbps=True, assumptions=(*network.assumptions, sentence))
    market, assumed = _market(network, offered, modules, target or 1, settings.failures)
    try:
        before = plan_bound(network, settings, clock)
    except InfeasibleError as error:
        if not market.candidates:
            raise InfeasibleError(f"no added capacity reaches the target, because {error}") from None
        before = None
    search = PurchaseSearch(market, settings, target or 1e-9, Survival(market, kinds), progress)
    stopped, kind, out_of_time = None, SolverError, False
    try:
        search.run(before, started, clock.share(0.8))
    except (KeyboardInterrupt, InterruptedSearchError):
        stopped, kind = "the search ended early (interrupted)", InterruptedSearchError
    except (Stopped, SolverError) as error:
        stopped = f"the search ended early ({error})"
        out_of_time = isinstance(error, Stopped) and not clock.stop.is_set()
    if search.best is None:
        if stopped:
            raise kind(f"{stopped} before it had a purchase that will do")
        raise InfeasibleError(_why_nothing_will_do(had_no_plan=before is None))
    best, upgraded = search.best, market.network_with(search.best.purchase)
    seconds = min(clock.left, max(_PROOF_SECONDS, 2 * before.seconds["solve"] if before else 0))
    after = _proof(upgraded, best.routing, replace(settings, time_limit=max(seconds, 0.1)), progress)
    if exceeds(after.bound, target):
        raise SolverError(
            f"a plan of the upgraded network misses the target, with a bound of {after.bound:.6g}"
        )
    lower = search.sure_lower(min(_LOWER_BOUND_SECONDS, clock.left))
    prices_assumed = bool(assumed)
    guess = None if assumed else _assumed_widening(market, modules)
    if guess:
        bought = compress(market.items, best.purchase.amounts)
        prices_assumed = not all(item.is_priced for item in bought)
        assumed = () if guess in network.assumptions else (guess,)
    is_proven = lower >= best.cost * (1 - 5 * SAVING)
    return Upgrade(
        additions=_additions(market, best.purchase),
        cost=best.cost,
        bound_before=before.bound if before else math.inf,
        bound=after.bound,
        proven_cheapest=is_proven,
        caveat=None if is_proven else stopped or _why_unproven(market, settings),
        network=replace(upgraded, assumptions=(*network.assumptions, *assumed)) if assumed else upgraded,
        cost_lower_bound=best.cost if is_proven else lower,
        target=target,
        failures=settings.failures,
        unit=settings.chosen_unit,
        vertex_failures=settings.vertex_failures,
        survive=kinds,
        modules=_modules(market, best.purchase),
        candidates=_candidates(market, best.purchase),
        single_points=single_point_frame(upgraded, np.zeros(len(upgraded.links), dtype=bool)),
        unreachable=after.unreachable,
        prices_assumed=prices_assumed,
        widening_assumed=bool(guess),
        out_of_time=out_of_time,
    )


def _proof(upgraded: Network, routing: Plan, settings: Settings, progress: OnProgress) -> Plan:
    """The routing that the purchase was made for starts the new plan, so even a short search is enough."""
    if routing.network == upgraded and routing.stopped != "gap":
        return routing
    return plan_with(upgraded, settings, start=routing, bound_only=True, progress=progress)


def _carries_traffic(network: Network) -> bool:
    arrays = network.arrays
    reach = Reach(arrays, np.ones(arrays.link_count, bool))
    return bool(reach.joins(arrays.origin, arrays.destination).any())


def _market(
    network: Network,
    offered: Sequence[Candidate] | bool,
    modules: Sequence[Module],
    target: float,
    failures: int,
) -> tuple[Market, tuple[str, ...]]:
    """And the sentences that say what had to be assumed."""
    market, assumed = Market(network, (), modules), []
    if offered is True:
        assumed.append("New circuits are suggested from the coordinates, and their capacities are assumed.")
    candidates = suggested(market, target, failures) if offered is True else list(offered or ())
    if not candidates:
        return market, ()
    if unpriced := [candidate.id for candidate in candidates if candidate.cost is None]:
        if len(unpriced) < len(candidates):
            raise InputError(f"some candidates have a cost, but not {listed(unpriced)}: give each its price")
        candidates, sentence = with_assumed_prices(market, candidates)
        assumed.append(sentence)
    return Market(network, candidates, modules), tuple(assumed)


def _assumed_widening(market: Market, modules: Sequence[Module]) -> str | None:
    unpriced = [item.id for item in market.items if not item.is_priced]
    is_all = len(unpriced) == len(market.items)
    if not unpriced:
        return None
    has_prices = not is_all or market.candidates or any(each.price is not None for each in modules)
    return (
        f"The price of widening is assumed to be 1 per {'Mbit/s' if market.network.in_mbps else 'unit'}"
        f"{'' if is_all else f' for {listed(unpriced, 3)}'}, "
        f"{'and is weighed against real prices' if has_prices else 'so the cost just counts capacity'}. "
        "Give the links a cost, or give --module SIZE@PRICE."
    )


def _why_nothing_will_do(*, had_no_plan: bool) -> str:
    if had_no_plan:
        return "no purchase reaches the target: the LP is infeasible, and no choice of candidates cures that"
    return (
        "no purchase both reaches the target and cures the single points of failure: the candidates that "
        "cure them are too narrow for the traffic that they would take over. Offer wider ones, or raise "
        "the target"
    )


def _why_unproven(market: Market, settings: Settings) -> str:
    on_air = [link for group in market.network.groups if group.capacity is None for link in group.links]
    if len(set(on_air)) < len(on_air):
        return "some links are in two airtime groups, and a factor bought for one also helps the other"
    if market.has_overlaps:
        return "some circuits have a link in an airtime group, which a new rate would also help"
    if settings.vertex_failures:
        return "with vertex failures, a plan's bound can be a little above the least that is possible"
    return "the solver's rounding hides whether a cheaper purchase reaches the target"


def _additions(market: Market, purchase: Purchase) -> pd.DataFrame:
    built = compress(market.candidates, purchase.built)
    rows = [("new", each.id, each.capacity, each.cost) for each in built]
    for item, amount in zip(market.items, purchase.amounts, strict=True):
        added, cost = item.order(amount)
        if added:
            rows.append((item.kind, item.id, added, cost))
    frame = pd.DataFrame(rows, columns=["kind", "id", "added", "cost"])
    frame = frame.astype({"added": float, "cost": float})
    return frame.sort_values("cost", ascending=False, kind="stable", ignore_index=True)


def _modules(market: Market, purchase: Purchase) -> pd.DataFrame:
    rows = [
        (item.kind, item.id, size, count, count * price)
        for item, amount in zip(market.items, purchase.amounts, strict=True)
        if amount and item.module_sizes and item.kind != "airtime"
        for size, price, count in zip(item.module_sizes, item.module_prices, item.mix(amount), strict=True)
        if count
    ]
    return pd.DataFrame(rows, columns=["kind", "id", "size", "count", "cost"])


def _candidates(market: Market, purchase: Purchase) -> pd.DataFrame:
    rows = [
        (each.id, each.links[0].source, each.links[0].target, each.capacity, each.cost, built)
        for each, built in zip(market.candidates, purchase.built, strict=True)
    ]
    return pd.DataFrame(rows, columns=["id", "source", "target", "capacity", "cost", "built"])
