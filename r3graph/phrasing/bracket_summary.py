"""What holds whatever the matrix, where there are only counters."""

from collections.abc import Iterator

from r3graph.counters.bracket import Bracket, Reached
from r3graph.counters.misfit_wording import misfits_in_words, unused_in_words
from r3graph.failures.scenarios import Cause
from r3graph.network.model import Network
from r3graph.network.tolerance import exceeds
from r3graph.phrasing.naming import thing_name, with_down
from r3graph.text import counted, listed, percent

_SHOWN = 3


def bracket_verdict(network: Network, found: Bracket, limit: float) -> str:
    least, most = percent(found.at_least), percent(found.at_most)
    if exceeds(found.at_least, limit):
        state = "overloaded" if exceeds(found.at_least) else f"above the limit of {percent(limit)}"
        return f"It is {state} whatever the matrix: the counters prove at least {least}."
    if not exceeds(found.at_most, limit):
        state = f"within the limit of {percent(limit)}" if exceeds(found.at_most) else "safe"
        return f"It is {state} whatever the matrix: the counters prove at most {most}."
    links = sum(each.resource[0] == "link" for each in found.in_doubt)
    counts = (links, "link"), (len(found.in_doubt) - links, "radio")
    doubted = " and ".join(counted(*each) for each in counts if each[0])
    opening = "The counters cannot tell" if found.complete else "In the time given, the counters cannot tell"
    return f"{opening}: the worst case lies between {least} and {most}, with {doubted} in doubt."


def bracket_facts(network: Network, found: Bracket, limit: float) -> Iterator[tuple[str, str]]:
    if found.least_resource:
        place = _place(network, found.least_resource, found.least_cause)
        yield "At least", f"{percent(found.at_least)} {place}, under every matrix that fits the counters"
    if found.most_resource and found.complete:
        place = _place(network, found.most_resource, found.most_cause)
        yield "At most", f"{percent(found.at_most)} {place}, under the worst matrix that fits"
    elif not found.complete:
        yield "At most", f"{percent(found.at_most)}; time ran out, so the bracket is true but may be too wide"
    certain = [each for each in found.overloaded if each.resource != found.least_resource]
    yield from _ranked(network, "Certain too", "at least", certain)
    yield from _ranked(network, "In doubt", "up to", list(found.in_doubt))
    if found.in_doubt and not any((each.sent, each.received) != (None, None) for each in network.vertices):
        yield "", f"each may pass {percent(limit)} and need not; the sites' totals would narrow that"
    if found.tolerance:
        worst = misfits_in_words(network, found.worst_fitting)
        yield "Tolerance", f"a counter may be off by {percent(found.tolerance)}" + (worst and f"; {worst}")
    if unused := unused_in_words(network, found.worst_fitting):
        yield "Unexplained", unused
    if found.unknown:
        links = f"{counted(len(found.unknown), 'link')} ({listed(found.unknown, _SHOWN)})"
        yield "No counter", f"on {links}: taken to carry anything up to its capacity today"


def _ranked(network: Network, label: str, bound: str, figures: list[Reached]) -> Iterator[tuple[str, str]]:
    for at, (resource, cause, utilization) in enumerate(figures[:_SHOWN]):
        yield "" if at else label, f"{bound} {percent(utilization)} {_place(network, resource, cause)}"
    if len(figures) > _SHOWN:
        yield "", f"and {len(figures) - _SHOWN:,} more"


def _place(network: Network, resource: tuple[str, str], cause: Cause) -> str:
    return f"on {thing_name(network, *resource)} {with_down(network, cause)}"
