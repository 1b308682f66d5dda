"""How small can the routers' weights be before rounding costs more than 2% of the bound?

usage: python choose_weights.py SOURCE
"""

import sys

import r3graph
from r3graph.routers.router_tables import router_tables

plan = r3graph.plan(r3graph.read(sys.argv[1]))
for limit in (1, 2, 4, 8, 16, 32, 64, 128, 256):
    tables = router_tables(plan, max_weight_sum=limit)
    print(f"sum {limit}: bound {tables.bound:.3f}, {len(tables.forwarding)} forwarding entries")
    if tables.bound <= 1.02 * plan.bound:
        break
