"""A purchase as the tables of an `Upgrade`."""

from itertools import compress

import pandas as pd

from r3graph.analysis.upgrades.market import Market, Purchase


def addition_frame(market: Market, purchase: Purchase) -> pd.DataFrame:
    built = compress(market.candidates, purchase.built)
    rows = [("new", each.id, each.capacity, each.cost) for each in built]
    for item, amount in zip(market.items, purchase.amounts, strict=True):
        added, cost = item.order(amount)
        if added:
            rows.append((item.kind, item.id, added, cost))
    frame = pd.DataFrame(rows, columns=["kind", "id", "added", "cost"])
    frame = frame.astype({"added": float, "cost": float})
    return frame.sort_values("cost", ascending=False, kind="stable", ignore_index=True)


def module_frame(market: Market, purchase: Purchase) -> pd.DataFrame:
    rows = [
        (item.kind, item.id, size, count, count * price)
        for item, amount in zip(market.items, purchase.amounts, strict=True)
        if amount and item.module_sizes and item.kind != "airtime"
        for size, price, count in zip(item.module_sizes, item.module_prices, item.mix(amount), strict=True)
        if count
    ]
    return pd.DataFrame(rows, columns=["kind", "id", "size", "count", "cost"])


def candidate_frame(market: Market, purchase: Purchase) -> pd.DataFrame:
    rows = [
        (each.id, each.links[0].source, each.links[0].target, each.capacity, each.cost, built)
        for each, built in zip(market.candidates, purchase.built, strict=True)
    ]
    return pd.DataFrame(rows, columns=["id", "source", "target", "capacity", "cost", "built"])
