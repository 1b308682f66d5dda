"""The market for one question, and all that had to be assumed to have it: candidates, prices and metrics."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

from r3graph.analysis.upgrades.market import Market, Purchase
from r3graph.analysis.upgrades.modules import Module
from r3graph.analysis.upgrades.suggestions import suggested, with_assumed_prices
from r3graph.errors import InputError
from r3graph.formats.candidates import Candidate
from r3graph.network.model import Network
from r3graph.network.routing_metrics import with_pinned_metrics
from r3graph.text import listed, number


def market_for(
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


def assumed_widening(market: Market) -> str | None:
    unpriced = [item.id for item in market.items if not item.is_priced]
    is_all = len(unpriced) == len(market.items)
    if not unpriced:
        return None
    has_prices = not is_all or market.candidates or any(each.price is not None for each in market.modules)
    return (
        f"The price of widening is assumed to be 1 per {'Mbit/s' if market.network.in_mbps else 'unit'}"
        f"{'' if is_all else f' for {listed(unpriced, 3)}'}, "
        f"{'and is weighed against real prices' if has_prices else 'so the cost just counts capacity'}. "
        "Give the links a cost, or give --module SIZE@PRICE."
    )


def pinned(market: Market) -> Market:
    """With a metric on every link, old or new, so that today's routes do not depend on what is widened."""
    network, new = market.network, [link for each in market.candidates for link in each.links]
    if any(link.metric for link in new) and not any(link.metric for link in network.links):
        raise InputError(
            "the candidates have metrics, and the network has none to weigh them against: give it its "
            "metrics, or leave the candidates' out"
        )
    links = iter(with_pinned_metrics(network.links, new))
    network = replace(network, links=tuple(next(links) for _ in network.links))
    candidates = [replace(each, links=tuple(next(links) for _ in each.links)) for each in market.candidates]
    return Market(network, candidates, market.modules)


def assumed_metrics(given: Market, pinned: Market, purchase: Purchase) -> tuple[str, ...]:
    """The sentences that say which metrics of the upgraded network were not in the input."""
    sentences, links = [], given.network.links
    if not all(link.metric for link in links):
        which = "The missing metrics" if any(link.metric for link in links) else "Metrics"
        sentences.append(
            f"{which} are pinned at today's lengths, which follow from the capacities. Routers that derive "
            "them must be given these first, or a wider link will draw more traffic than it was bought for."
        )
    built = compress(zip(given.candidates, pinned.candidates, strict=True), purchase.built)
    if figures := [
        f"{new.id} {number(new.links[0].metric or 0)}"
        for old, new in built
        if not all(link.metric for link in old.links)
    ]:
        sentences.append(f"The new circuits are assumed to get these metrics: {', '.join(figures)}.")
    return tuple(sentences)
