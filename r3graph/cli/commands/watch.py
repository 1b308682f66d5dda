"""Follow changes in the graph: reroute at once, then replan.

It logs one line per event, and with --json one JSON object per line. Ctrl-C or SIGTERM stops it.
Replans have the options of the last `r3graph plan`, and what is left of its F.
"""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from dataclasses import asdict

from r3graph.cli.arguments import add_stored_network
from r3graph.cli.deployment_options import add_deployment_options, on_change_of
from r3graph.cli.signals import stop_request
from r3graph.cli.terminal import Terminal
from r3graph.live.events import Event

_LOOPBACK = "127.0.0.1"


def add_arguments(parser: ArgumentParser) -> None:
    add_stored_network(parser)
    parser.add_argument(
        "--wait",
        action="store_true",
        help="while Neo4j is away, or the network is missing or has no plan, wait instead of ending",
    )
    parser.add_argument(
        "--metrics",
        metavar="[HOST:]PORT",
        type=_host_and_port,
        help=f"serve Prometheus metrics there, with no login (default host: {_LOOPBACK})",
    )
    add_deployment_options(parser)


def run(args: Namespace, terminal: Terminal) -> None:
    from r3graph.live.watcher import watch
    from r3graph.phrasing.event_lines import event_line
    from r3graph.phrasing.linux_summary import lab_addresses_in_words
    from r3graph.store.driver.address import Address

    def report(event: Event) -> None:
        terminal.json({"network": args.network, **asdict(event)})
        terminal.line(event_line(asdict(event)))

    on_change = on_change_of(args)
    if on_change and on_change.addresses is None:
        terminal.note(f"Warning: the addresses in the tables {lab_addresses_in_words(args.network)}.")
    address = Address.choose(terminal.progress)
    with stop_request() as stop:
        watch(address, args.network, report, stop, on_change, wait=args.wait, metrics=args.metrics)


def _host_and_port(word: str) -> tuple[str, int]:
    host, _, port = word.rpartition(":")
    if not (port.isascii() and port.isdecimal() and len(port) <= 5 and int(port) < 2**16):
        raise ArgumentTypeError(f"must be a port up to 65535, or HOST:PORT, not {word!r}")
    return host.strip("[]") or _LOOPBACK, int(port)
