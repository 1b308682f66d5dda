from r3graph.analysis.upgrades.cheapest_upgrade import Upgrade as Upgrade
from r3graph.analysis.upgrades.cheapest_upgrade import upgrade as upgrade
