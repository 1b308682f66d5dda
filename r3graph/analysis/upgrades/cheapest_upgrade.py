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
from r3graph.analysis.upgrades.market import Market
from r3graph.analysis.upgrades.modules import Modules, modules_of
from r3graph.analysis.upgrades.offers import assumed_metrics, assumed_widening, market_for, pinned
from r3graph.analysis.upgrades.purchase_frames import addition_frame, candidate_frame, module_frame
from r3graph.analysis.upgrades.purchase_program import SAVING
from r3graph.analysis.upgrades.purchase_search import PurchaseSearch
from r3graph.analysis.upgrades.reconvergence_search import ReconvergenceSearch, worst_after_reconvergence
from r3graph.analysis.upgrades.survival import Survival, kinds_of
from r3graph.clock import Clock, Stopped
from r3graph.errors import InfeasibleError, InputError, InterruptedSearchError, SolverError
from r3graph.failures.counted_loads import why_matrix_is_needed
from r3graph.failures.engine.ways import Reconverging
from r3graph.failures.scenarios import Scenarios
from r3graph.failures.survey.dead_gateways import DeadGateway, dead_gateway
from r3graph.formats.candidates import Candidate, read_candidates
from r3graph.network.attributes import flag
from r3graph.network.model import Network
from r3graph.network.reach import Reach, pathless_pairs
from r3graph.network.tolerance import exceeds
from r3graph.planning.settings import Settings
from r3graph.progress import OnProgress, silent
from r3graph.text import LOOKS_LIKE_A_PERCENTAGE

NEW_PLAN, KEPT_ROUTES, SHORTEST_PATHS = "new plan", "kept routes", "shortest paths"
_LOWER_BOUND_SECONDS = 3
# The least and the most time for the figure of shortest paths, where the purchase is for another routing.
_RECONVERGING_SECONDS = 1, 20


@dataclass(frozen=True, eq=False)
class Upgrade:
    """`additions` has `kind`, `id`, `added` and `cost`.

    A `circuit` gets `added` on each of its links, and a `group` on its capacity. A `new` circuit has it.
    The links of an `airtime` group get 1 + `added` times their rates, and one in two such groups the higher.
    """

    additions: pd.DataFrame
    cost: float
    bound_before: float  # infinite if the network had no plan
    bound: float  # of `network`, by planning or replaying it again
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
    routing: str = NEW_PLAN  # what the bounds are of: `new plan`, `kept routes` or `shortest paths`
    # The worst that shortest paths reach in `network`, after reconvergence. If not complete, at least that.
    shortest_paths_utilization: float = math.nan
    shortest_paths_complete: bool = False
    # No bound covers traffic that has moved to another gateway. This is the worst of it on shortest paths.
    failover_utilization: float | None = None
    dead_gateway: DeadGateway | None = None  # with `vertex_failures` and no failover

    @property
    def assumptions(self) -> tuple[str, ...]:
        return self.network.assumptions

    @property
    def proved_by_counters(self) -> bool:
        """Whether the bound holds for every matrix that loads no link above its counter."""
        absent = np.zeros(len(self.network.links), dtype=bool)
        needs_matrix = why_matrix_is_needed(self.network, absent, self.vertex_failures)
        return self.routing == KEPT_ROUTES and not needs_matrix

    @property
    def misses_failover(self) -> bool:
        return exceeds(self.failover_utilization or 0, self.target)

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
    keep_routes: bool = False,
    shortest_paths: bool = False,
    module: Modules | None = None,
    candidates: str | os.PathLike[str] | pd.DataFrame | bool | None = None,
    survive: str | Iterable[str] = (),
    time_limit: float | None = None,
    progress: OnProgress = silent,
) -> Upgrade:
    """The cheapest additions that bring the tight bound to `target`.

    That is a new plan's bound, or with `keep_routes` that of today's routes with detours. With
    `shortest_paths` it is the worst that those reach after reconvergence, with no plan.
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
    settings = Settings(failures, unit, "tight", time_limit, None, vertex_failures, None, keep_routes)
    if fault := flag(shortest_paths):
        raise InputError(f"shortest_paths {fault}")
    if keep_routes and shortest_paths:
        raise InputError("keep_routes and shortest_paths are two routings to buy for: choose one")
    table: Sequence[Candidate] | bool | None
    if isinstance(candidates, str | os.PathLike | pd.DataFrame):
        table, _ = read_candidates(candidates, network)
    elif isinstance(candidates, bool | None):
        table = candidates
    else:
        given = type(candidates).__name__
        raise InputError(f"the candidates must be a file, a DataFrame or True, not {given}")
    return upgrade_with(
        network, target, settings, module, table, survive, progress, shortest_paths=shortest_paths
    )


def upgrade_with(
    network: Network,
    target: float,
    settings: Settings,
    module: Modules | None = None,
    candidates: Sequence[Candidate] | bool | None = None,
    survive: str | Iterable[str] = (),
    progress: OnProgress = silent,
    *,
    shortest_paths: bool = False,
) -> Upgrade:
    """`upgrade`, with a plan's options as one value.

    The target takes the place of their limit, and `shortest_paths` that of their routing.
    """
    if not (isinstance(target, int | float) and 0 <= target < math.inf):
        raise InputError(f"the target must be a utilization above zero, such as 0.8, not {target!r}")
    settings = replace(settings, model="tight", unit=settings.chosen_unit, limit=None)
    routing = SHORTEST_PATHS if shortest_paths else KEPT_ROUTES if settings.keep_routes else NEW_PLAN
    kinds, started, clock = kinds_of(survive), time.monotonic(), Clock.start(settings.seconds)
    if target == 0 and _carries_traffic(network):
        raise InfeasibleError("no added capacity reaches a target of 0: any traffic uses some of it")
    offered = bool(kinds) if candidates is None else candidates
    modules = modules_of(module)
    if any(each.in_mbps for each in modules) and not network.in_mbps:
        sentence = "The network states no unit. Its rates are taken as Mbit/s, since the modules have one."
        network = replace(network, in_mbps=True, assumptions=(*network.assumptions, sentence))
    given, assumed = market_for(network, offered, modules, target or 1, settings.failures)
    market = given if routing == NEW_PLAN else pinned(given)
    asked = market, settings, target or 1e-9, Survival(market, kinds), progress
    search = ReconvergenceSearch(*asked) if shortest_paths else PurchaseSearch(*asked, clock)
    stopped, kind, out_of_time = None, SolverError, False
    try:
        search.run(started, clock.share(0.8))
    except (KeyboardInterrupt, InterruptedSearchError):
        stopped, kind = "the search ended early (interrupted)", InterruptedSearchError
    except (Stopped, SolverError) as error:
        stopped = f"the search ended early ({error})"
        out_of_time = isinstance(error, Stopped) and not clock.stop.is_set()
    if search.best is None:
        if stopped:
            raise kind(f"{stopped} before it had a purchase that will do")
        raise InfeasibleError(_why_nothing_will_do(had_no_plan=math.isinf(search.bound_before)))
    best, upgraded = search.best, market.network_with(search.best.purchase)
    bound = search.proved_bound(upgraded, clock)
    if exceeds(bound, target):
        raise SolverError(f"the upgraded network misses the target, with a bound of {bound:.6g}")
    lower = search.sure_lower(min(_LOWER_BOUND_SECONDS, clock.left))
    prices_assumed = bool(assumed)
    guess = None if assumed else assumed_widening(market)
    if guess:
        bought = compress(market.items, best.purchase.amounts)
        prices_assumed = not all(item.is_priced for item in bought)
        assumed = () if guess in network.assumptions else (guess,)
    additions, nothing = addition_frame(market, best.purchase), np.zeros(len(upgraded.links), dtype=bool)
    if additions.empty:
        upgraded = network
    elif routing != NEW_PLAN:
        assumed += assumed_metrics(given, market, best.purchase)
    reconverged, is_complete, moved, gateway = bound, True, None, None
    if not shortest_paths:
        seconds = Clock.start(float(np.clip(clock.left, *_RECONVERGING_SECONDS)))
        worst, is_complete = worst_after_reconvergence(upgraded, settings, seconds, progress)
        reconverged = float(worst.max(initial=0))
    if not shortest_paths and network.gateway_failover:
        worst, _ = worst_after_reconvergence(upgraded, settings, None, progress, Scenarios.only_failovers)
        moved = float(worst.max(initial=0)) or None
    if settings.vertex_failures:
        gateway = dead_gateway(upgraded, nothing, Reconverging(upgraded, nothing), len(upgraded.vertices))
    is_proven = lower >= best.cost * (1 - 5 * SAVING)
    is_relaxed = settings.vertex_failures and routing == NEW_PLAN
    return Upgrade(
        additions=additions,
        cost=best.cost,
        bound_before=search.bound_before,
        bound=bound,
        proven_cheapest=is_proven,
        caveat=None if is_proven else stopped or _why_unproven(market, is_relaxed),
        network=replace(upgraded, assumptions=(*upgraded.assumptions, *assumed)) if assumed else upgraded,
        cost_lower_bound=best.cost if is_proven else lower,
        target=target,
        failures=settings.failures,
        unit=settings.chosen_unit,
        vertex_failures=settings.vertex_failures,
        survive=kinds,
        modules=module_frame(market, best.purchase),
        candidates=candidate_frame(market, best.purchase),
        single_points=single_point_frame(upgraded, nothing),
        unreachable=pathless_pairs(upgraded.arrays, nothing),
        prices_assumed=prices_assumed,
        widening_assumed=bool(guess),
        out_of_time=out_of_time,
        routing=routing,
        shortest_paths_utilization=reconverged,
        shortest_paths_complete=is_complete,
        failover_utilization=moved,
        dead_gateway=gateway,
    )


def _carries_traffic(network: Network) -> bool:
    arrays = network.arrays
    reach = Reach(arrays, np.ones(arrays.link_count, bool))
    return bool(reach.joins(arrays.origin, arrays.destination).any())


def _why_nothing_will_do(*, had_no_plan: bool) -> str:
    if had_no_plan:
        return "no purchase reaches the target: the LP is infeasible, and no choice of candidates cures that"
    return (
        "no purchase both reaches the target and cures the single points of failure: the candidates that "
        "cure them are too narrow for the traffic that they would take over. Offer wider ones, or raise "
        "the target"
    )


def _why_unproven(market: Market, is_relaxed: bool) -> str:
    on_air = [link for group in market.network.groups if group.capacity is None for link in group.links]
    if len(set(on_air)) < len(on_air):
        return "some links are in two airtime groups, and a factor bought for one also helps the other"
    if market.has_overlaps:
        return "some circuits have a link in an airtime group, which a new rate would also help"
    if is_relaxed:
        return "with vertex failures, a plan's bound can be a little above the least that is possible"
    return "the solver's rounding hides whether a cheaper purchase reaches the target"
