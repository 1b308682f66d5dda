"""Find the cheapest added capacity that brings the bound down to a target.

NETWORK is a stored network or a source. The answer is proved by planning the upgraded network.
Nothing stored changes: -o saves the upgraded network as a file.
"""

from argparse import ArgumentParser, Namespace
from dataclasses import replace
from typing import TYPE_CHECKING

from r3graph.cli.arguments import add_scenario_options, positive_number, rate, utilization
from r3graph.cli.connecting import open_database
from r3graph.cli.network_argument import add_network_argument, read_if_source
from r3graph.cli.output_file import output_path
from r3graph.cli.terminal import Terminal
from r3graph.network.model import Network
from r3graph.phrasing.naming import failures_in_words, link_ends
from r3graph.planning.settings import DEFAULT_TIME_LIMIT
from r3graph.text import counted, number, percent

if TYPE_CHECKING:
    from r3graph.analysis.upgrades.cheapest_upgrade import Upgrade


def add_arguments(parser: ArgumentParser) -> None:
    add_network_argument(parser)
    parser.add_argument(
        "--target",
        metavar="U",
        type=utilization,
        required=True,
        help="the bound to reach, such as 0.8 or 80%%",
    )
    add_scenario_options(parser, as_planned=True)
    parser.add_argument(
        "--module", metavar="CAPACITY", type=rate, help="buy only whole modules of this size, such as 10G"
    )
    parser.add_argument(
        "--time-limit",
        metavar="SECONDS",
        type=positive_number,
        help=f"then take the cheapest answer so far, as Ctrl-C does (default: {DEFAULT_TIME_LIMIT:g})",
    )
    parser.add_argument("-o", "--output", metavar="FILE", type=output_path, help="save the upgraded network")


def run(args: Namespace, terminal: Terminal) -> None:
    from r3graph.analysis.upgrades.cheapest_upgrade import upgrade
    from r3graph.formats.readers.native import save

    network, failures, unit = _subject(args, terminal)
    failures, unit = failures if args.failures is None else args.failures, args.unit or unit
    found = upgrade(
        network,
        args.target,
        failures,
        unit,
        module=args.module,
        time_limit=args.time_limit,
        progress=terminal.progress,
    )
    if args.output:
        # Under its old name, loading it would replace the real network.
        save(replace(found.network, name=f"{network.name}-upgraded"), args.output)
    heading = {"network": network.name, "failures": failures, "unit": unit, "target": args.target}
    terminal.json(vars(found) | heading | {"assumptions": network.assumptions})
    _show(network, found, args.target, failures_in_words(failures, unit), terminal)
    if args.output:
        terminal.line(f"Saved the upgraded network as {args.output}.")


def _subject(args: Namespace, terminal: Terminal) -> tuple[Network, int, str]:
    """The network, with the failures that it was last planned for, or else the default ones."""
    if reading := read_if_source(args):
        for note in reading.notes:
            terminal.note(note)
        return reading.network, 1, "circuit"
    with open_database(terminal) as database:
        asked = database.asked_settings(args.network)
        return database.network(args.network), asked.failures, asked.chosen_unit


def _show(network: Network, found: "Upgrade", target: float, failures: str, terminal: Terminal) -> None:
    if found.additions.empty:
        terminal.line(
            f"{network.name} needs nothing for a target of {percent(target)}: "
            f"its bound is {percent(found.bound)} {failures}."
        )
    else:
        terminal.line(
            f"With {counted(len(found.additions), 'addition')} at a cost of {number(found.cost)}, "
            f"the bound of {network.name} falls from {percent(found.bound_before)} "
            f"to {percent(found.bound)} {failures}."
        )
        terminal.line(
            f"It is not proven cheapest: {found.caveat}." if found.caveat else "Nothing is cheaper."
        )
        terminal.line()
        purchases = found.additions.itertuples(index=False, name=None)
        rows = [[*_purchase(network, kind, name, added), cost] for kind, name, added, cost in purchases]
        terminal.table(["Upgrade", "Add", "Cost"], rows, "  ")
    if network.assumptions:
        terminal.lines(["", "Assumptions", *(f"  {sentence}" for sentence in network.assumptions)])


def _purchase(network: Network, kind: str, name: str, added: float) -> tuple[str, str]:
    if kind == "circuit":
        ends = link_ends(network, network.circuits[name][0], "-")
        return f"circuit {name} ({ends})", f"{number(added)} on each link"
    return f"group {name}", f"rates times {number(1 + added)}" if kind == "airtime" else number(added)
