"""Report Linux routers' link state to the graph, for `watch` to act on.

A circuit goes down when its interface loses its carrier, and comes up with it. It logs one line per event.
Ctrl-C or SIGTERM stops it.

  r3graph linkstate NETWORK ROUTER --addresses FILE                            on the router itself
  r3graph linkstate NETWORK ROUTER... --addresses FILE --through "ssh {}"      from elsewhere
  r3graph linkstate NETWORK --lab                                              for a kept lab
"""

from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from typing import TYPE_CHECKING

from r3graph.cli.arguments import add_stored_network, refuse_together
from r3graph.cli.connecting import open_database
from r3graph.cli.deployment_options import add_addresses_option, command_words
from r3graph.cli.signals import stop_request
from r3graph.cli.terminal import Terminal
from r3graph.errors import InputError
from r3graph.live.events import Event
from r3graph.network.model import Network

if TYPE_CHECKING:
    from r3graph.live.link_state import ReportingRouter


def add_arguments(parser: ArgumentParser) -> None:
    add_stored_network(parser)
    parser.add_argument("routers", metavar="ROUTER", nargs="*", help="a vertex's id (default: all)")
    add_addresses_option(parser)
    parser.add_argument(
        "--through",
        metavar="COMMAND",
        type=command_words,
        help="run `ip` through this command, in which {} is the name of the router's script without .sh",
    )
    parser.add_argument("--lab", action="store_true", help="report on the lab that `lab --keep` left")


def run(args: Namespace, terminal: Terminal) -> None:
    from r3graph.live.link_state import report_link_state

    refuse_together(args, "lab", "addresses")
    refuse_together(args, "lab", "through")
    if not (args.lab or args.addresses):
        raise InputError("give --addresses, which names the routers' interfaces, or else --lab")
    if not (args.lab or args.through) and len(args.routers) != 1:
        raise InputError("name the one router that this machine is, or say with --through how to reach them")

    def report(event: Event) -> None:
        terminal.json(
            {"network": args.network, "event": event.event, "detail": event.detail, "time": event.time}
        )
        terminal.line(f"{event.time} {event.event:12} {event.detail}".rstrip())

    with open_database(terminal) as database:
        routers = _routers(database.network(args.network), args)
        with stop_request() as stop:
            report_link_state(database, args.network, routers, report, stop)


def _routers(network: Network, args: Namespace) -> list["ReportingRouter"]:
    from r3graph.live.link_state import ReportingRouter
    from r3graph.routers.lab.sandbox import Sandbox
    from r3graph.routers.linux.address_table import read_addresses
    from r3graph.routers.linux.addresses import lab_addresses
    from r3graph.routers.linux.script_folder import file_names

    files = file_names(network.arrays.vertex_ids)
    if unknown := [router for router in args.routers if router not in files]:
        raise InputError(f"network {network.name!r} has no vertex {unknown[0]!r}")
    ports = (lab_addresses(network) if args.lab else read_addresses(args.addresses, network)).ports
    circuits: dict[str, dict[str, list[str]]] = {}
    for link in network.links:
        if link.source in (args.routers or files):
            own = circuits.setdefault(link.source, {})
            own.setdefault(link.circuit or link.id, []).append(ports[link.id].interface)
    if not circuits:
        raise InputError("no link leaves these routers")
    if args.through and len(circuits) > 1 and not any("{}" in word for word in args.through):
        raise InputError("for several routers, --through needs {} where the router's name goes")
    sandbox = Sandbox.kept(network.name) if args.lab else None

    def way_in(file: str) -> Sequence[str]:
        if sandbox:
            return sandbox.inside(sandbox.namespace(file))
        return [word.replace("{}", file.removesuffix(".sh")) for word in args.through or ()]

    return [ReportingRouter(router, way_in(files[router]), own) for router, own in circuits.items()]
