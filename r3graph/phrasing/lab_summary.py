"""What the lab found, and how to use one that was kept."""

import shlex
from collections.abc import Iterator

from r3graph import text
from r3graph.phrasing.naming import link_ends, scenario_in_words
from r3graph.routers.lab.emulation import Lab
from r3graph.routers.lab.measurement import TOLERANCE, Measurement

# A sender that fell further behind than this has put too light a load on shaped links.
_NOTABLE_SLIP = 0.02


def measurement_lines(lab: Lab, found: Measurement, top: int | None) -> Iterator[str]:
    network, links = lab.tables.network, found.links
    lost, scenario = found.sent - found.received, scenario_in_words(lab.plan.scheme, found.down)
    if lost:
        share = text.percent(lost / found.sent)
        yield f"{network.name} LOST {lost:,} of {found.sent:,} packets ({share}) {scenario}."
    else:
        yield f"{network.name} delivered all {found.sent:,} packets that have a path, {scenario}."
    for label, sentence in _facts(lab, found):
        yield f"  {label:13}{sentence}"
    yield ""
    busiest = links[(links.predicted > 0) | (links.packets > 0)].sort_values(
        "predicted", ascending=False, kind="stable"
    )
    rows = [
        (
            link,
            link_ends(network, link),
            text.percent(predicted),
            text.percent(measured),
            f"{packets:,}",
            "" if agrees else "differs",
        )
        for link, predicted, measured, packets, _, agrees in busiest.head(top or len(links)).itertuples(
            index=False
        )
    ]
    yield from text.table(("Link", "", "Predicted", "Measured", "Packets", ""), rows)
    if left_out := len(links) - len(rows):
        yield f"and {left_out:,} more, {'with no traffic' if len(rows) == len(busiest) else 'less busy'}"
    if len(found.groups):
        yield ""
        groups = found.groups.sort_values("predicted", ascending=False, kind="stable").head(
            top or len(found.groups)
        )
        radios = [(group, *map(text.percent, figures)) for group, *figures in groups.itertuples(index=False)]
        yield from text.table(("Group", "Predicted", "Measured"), radios)
    if network.assumptions:
        yield from ["", "Assumptions", *(f"  {sentence}" for sentence in network.assumptions)]


def _facts(lab: Lab, found: Measurement) -> Iterator[tuple[str, str]]:
    if foreseen := found.sent - found.predicted_received:
        yield (
            "Tables",
            f"do NOT hold this by themselves, and were predicted to lose {foreseen:,} packets: "
            "the routers need new ones (a dead router needs --vertex-failures)",
        )
    if found.without_path:
        yield (
            "No path",
            f"for {text.counted(found.without_path, 'more packet')}, whose ends are dead or cut off",
        )
    peak, measured = (
        max([0.0, *found.links[column], *found.groups[column]]) for column in ("predicted", "measured")
    )
    warning = (
        ": OVERLOAD" + ("" if found.shaped else ", which only --shape turns into loss")
        if peak > 1 + 1e-6
        else ""
    )
    yield "Peak", f"{text.percent(peak)} predicted, {text.percent(measured)} measured{warning}"
    within = f"within {TOLERANCE:.0%} of their prediction or the sampling error"
    differing = found.links.id[~found.links.agrees].tolist()
    yield (
        "Links",
        f"{len(differing)} are NOT {within}: {text.listed(differing)}" if differing else f"all are {within}",
    )
    if found.slipped > _NOTABLE_SLIP:
        yield (
            "Warning",
            f"this machine sent {text.percent(found.slipped)} too slowly, which understates the loss",
        )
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
