"""What rounding a plan's weights costs, in words."""

import math

from r3graph.network.tolerance import exceeds
from r3graph.routers.router_tables import RouterTables
from r3graph.text import number, percent


def rounding_in_words(tables: RouterTables) -> str:
    subject = f"With weights that add up to at most {tables.max_weight_sum:,}"
    before, after = tables.unrounded_bound, tables.bound
    if after == math.inf:
        advice = "Allow a larger sum" if before < math.inf else "The plan had none before rounding either"
        return f"{subject}, there is NO bound: some failures would lose traffic. {advice}."
    cost = percent(after / before - 1) + " above" if exceeds(after, before) else "no worse than"
    warning = " That is NOT congestion-free." if exceeds(after) else ""
    return (
        f"{subject}, the certified bound is {number(after)}, {cost} the unrounded {number(before)}.{warning}"
    )
