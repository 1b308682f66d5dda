"""The counters that fit worst, in words. A network's assumptions and a check's summary say the same."""

from collections.abc import Sequence

from r3graph.counters.fit import Misfit
from r3graph.counters.measurements import IDLE
from r3graph.network.model import Network
from r3graph.text import listed, number, rate

_SHOWN = 3


def misfits_in_words(network: Network, misfits: Sequence[Misfit]) -> str:
    """Empty if there are none."""
    amount = rate if network.in_mbps else number
    worst = [
        f"{_name(network, each)} reads {amount(each.counter)} where {amount(each.fitted)} fits"
        for each in misfits
    ]
    return f"the worst fit: {listed(worst, _SHOWN)}" if worst else ""


def unused_in_words(network: Network, misfits: Sequence[Misfit]) -> str:
    """Empty unless a link that should be idle is not."""
    capacity = {link.id: link.capacity for link in network.links}
    names = [
        _name(network, each)
        for each in misfits
        if each.is_unused and each.kind == "link" and each.counter > IDLE * capacity.get(each.id, 0) / 10
    ]
    if not names:
        return ""
    return (
        f"traffic was measured on {listed(names, _SHOWN)}, which no shortest path uses: "
        "the metrics are wrong, or there are tunnels"
    )


def _name(network: Network, misfit: Misfit) -> str:
    if misfit.kind != "link":
        return f"the total {misfit.kind} by {misfit.id}"
    if misfit.id not in network.arrays.link_number:
        return f"link {misfit.id}"
    link = network.links[network.arrays.link_number[misfit.id]]
    return f"link {link.id} ({link.source} -> {link.target})"
