"""List the stored networks."""

from argparse import ArgumentParser, Namespace

from r3graph.cli.connecting import open_database
from r3graph.cli.terminal import Terminal


def add_arguments(parser: ArgumentParser) -> None:
    """It takes none."""


def run(args: Namespace, terminal: Terminal) -> None:
    with open_database(terminal) as database:
        networks = database.networks()
    terminal.json(networks)
    if not networks:
        terminal.line("No network is stored. `r3graph load SOURCE` adds one.")
        return
    rows = []
    for each in networks:
        plan = "stale" if each.stale else "fits" if each.planned else "none"
        rows.append([each.name, each.vertices, each.links, each.demands, each.down, plan])
    terminal.table(["network", "vertices", "links", "demands", "links down", "plan"], rows)
