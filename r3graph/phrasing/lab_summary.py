"""What the lab found, and how to use one that was kept."""

import shlex
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from r3graph import text
from r3graph.failures.causes import cause_of
from r3graph.network.tolerance import exceeds
from r3graph.phrasing.naming import link_ends, with_down
from r3graph.routers.lab.emulation import Lab
from r3graph.routers.lab.measurement import TOLERANCE, Measurement

if TYPE_CHECKING:
    import pandas as pd

# A sender that fell further behind than this has put too light a load on shaped links.
_NOTABLE_SLIP = 0.02


def measurement_lines(lab: Lab, found: Measurement, top: int | None) -> Iterator[str]:
    network, links = lab.tables.network, found.links
    lost = found.sent - found.received
    scenario = with_down(lab.plan.network, cause_of(lab.plan.scheme, found.down))
    if lost:
        share = text.percent(lost / found.sent)
        yield f"{network.name} LOST {lost:,} of {found.sent:,} packets ({share}) {scenario}."
    else:
        yield f"{network.name} delivered all {found.sent:,} packets that have a path, {scenario}."
    for label, sentence in _facts(lab, found):
        yield f"  {label:13}{sentence}"
    used = links[(links.predicted > 0) | (links.packets > 0)]
    rows = [
        (*_figures(link), f"{link.packets:,}", link_ends(network, link.id), "" if link.agrees else "differs")
        for link in _busiest(used, top)
    ]
    yield from ["", *text.table(("Link", "Predicted", "Measured", "Packets", "Ends", ""), rows)]
    if left_out := len(links) - len(rows):
        yield f"and {left_out:,} more, {'with no traffic' if len(rows) == len(used) else 'less busy'}"
    if groups := list(map(_figures, _busiest(found.groups, top))):
        yield from ["", *text.table(("Group", "Predicted", "Measured"), groups)]
    if network.assumptions:
        yield from ["", "Assumptions", *(f"  {sentence}" for sentence in network.assumptions)]


def _busiest(frame: "pd.DataFrame", top: int | None) -> list[Any]:
    return list(frame.sort_values("predicted", ascending=False, kind="stable").itertuples())[:top]


def _figures(row: Any) -> tuple[str, str, str]:
    return row.id, text.percent(row.predicted), text.percent(row.measured)


def _facts(lab: Lab, found: Measurement) -> Iterator[tuple[str, str]]:
    if foreseen := found.sent - found.predicted_received:
        yield "Tables", f"do NOT hold this by themselves, and were predicted to lose {foreseen:,} packets"
        yield "", "a further failure needs new tables (--update), and a dead router --vertex-failures"
    if pathless := found.without_path:
        yield "No path", f"for {text.counted(pathless, 'more packet')}, whose ends are dead or cut off"
    peak, measured = (max([0, *found.links[kind], *found.groups[kind]]) for kind in ("predicted", "measured"))
    yield "Peak", f"{text.percent(peak)} predicted, {text.percent(measured)} measured"
    if exceeds(peak):
        yield "", "that is OVERLOAD" + ("" if found.shaped else ", which only --shape turns into loss")
    differing = found.links.id[~found.links.agrees].tolist()
    verdict = f"{text.listed(differing)}: NOT" if differing else "all are"
    yield "Links", f"{verdict} within {TOLERANCE:.0%} of their prediction or the sampling error"
    if found.slipped > _NOTABLE_SLIP:
        yield "Warning", f"sending was {text.percent(found.slipped)} too slow, which understates the loss"
    if not lab.hashes_apart:
        yield "Warning", "before Linux 6.11 all namespaces hash alike, which skews splits by about a tenth"
    yield "Lab", f"{text.counted(len(lab.routers), 'router')}, built in {lab.build_seconds:.1f} s and removed"


def kept_lab_lines(lab: Lab) -> Iterator[str]:
    name, routers = lab.tables.network.name, list(lab.routers.values())
    yield f"The lab of {name} is built, and forwards by version {lab.tables.version}."
    yield ""
    rows = [(vertex, each.namespace, each.address, each.address6) for vertex, each in lab.routers.items()]
    yield from text.table(("Router", "Namespace", "Address", "IPv6 address"), rows)
    yield ""
    ping = [*lab.enter, "ip", "netns", "exec", routers[0].namespace, "ping", routers[-1].address]
    yield f"Try it:     {shlex.join(ping)}"
    yield f"Remove it:  {text.command_line('lab --remove', name)}"
