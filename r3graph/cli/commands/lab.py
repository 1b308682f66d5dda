"""Run a plan on Linux network namespaces, and compare real packets with its prediction.

NETWORK is a stored network with a plan, or a source, which is planned here. Nothing is stored.
The lab has no way to the outside, and is removed afterwards. It needs root or user namespaces.

The exit status is 1 if a packet that has a path is lost, or if a link's load is not as predicted.
"""

import signal
from argparse import ArgumentParser, Namespace

from r3graph.cli.analysed_plan import plan_to_analyse
from r3graph.cli.arguments import add_time_limit, positive_number, refuse_together, whole_number
from r3graph.cli.connecting import open_database
from r3graph.cli.network_argument import add_network_argument, read_if_source
from r3graph.cli.plan_options import add_plan_options
from r3graph.cli.signals import handling
from r3graph.cli.terminal import Terminal
from r3graph.failures.state import State
from r3graph.formats.reading import looks_like_source
from r3graph.phrasing.plan_summary import plan_heading

_FOR_SENDING = ("packets", "shape", "scale")
_FOR_BUILDING = ("fail", "update", "shortest_paths", "keep")


def add_arguments(parser: ArgumentParser) -> None:
    from r3graph.routers.lab.measurement import DEFAULT_PACKETS, MAX_PACKETS

    add_network_argument(parser)
    add_plan_options(parser, as_planned=True)
    add_time_limit(parser, "for planning a source")
    lab = parser.add_argument_group("the lab")
    lab.add_argument(
        "--fail",
        metavar="ID",
        action="append",
        help="take this link, circuit, group, SRLG or router down first; repeatable",
    )
    lab.add_argument(
        "--update", action="store_true", help="give the routers new tables before each further --fail"
    )
    lab.add_argument(
        "--shortest-paths", action="store_true", help="route by those, reconverged, and not by the plan"
    )
    lab.add_argument(
        "--packets",
        metavar="N",
        type=whole_number(1, MAX_PACKETS),
        help=f"how many to send, each a flow of its own (default: {DEFAULT_PACKETS:,}; fewer with --shape)",
    )
    lab.add_argument("--shape", action="store_true", help="make each link drop what exceeds its capacity")
    lab.add_argument("--scale", metavar="FACTOR", type=positive_number, help="multiply the demands")
    lab.add_argument(
        "--top", metavar="N", type=whole_number(1), help="show only the busiest links (default: all)"
    )
    lab.add_argument("--keep", action="store_true", help="only build it, and leave it for you to try")
    lab.add_argument("--apply", metavar="DIR", help="change a kept lab over to this export, losing no packet")
    lab.add_argument("--remove", action="store_true", help="remove a kept lab")


def run(args: Namespace, terminal: Terminal) -> int | None:
    for other in (*_FOR_SENDING, *_FOR_BUILDING):
        refuse_together(args, "remove", other)
        refuse_together(args, "apply", other)
    for other in _FOR_SENDING:
        refuse_together(args, "keep", other)
    refuse_together(args, "apply", "remove")
    if args.remove or args.apply is not None:
        _tend_kept_lab(args, terminal)
        return None
    # Being told to end is like Ctrl-C: a lab that is half built is removed.
    with handling(signal.default_int_handler, signal.SIGTERM, signal.SIGHUP):
        return _build_and_try(args, terminal)


def _tend_kept_lab(args: Namespace, terminal: Terminal) -> None:
    from r3graph.routers.lab.emulation import Lab

    reading = read_if_source(args)
    name = reading.network.name if reading else args.network
    if args.remove:
        removed = Lab.remove(name)
        terminal.json({"network": name, "removed": removed})
        terminal.line(f"Removed the lab of {name}." if removed else f"There is no lab of {name}.")
    else:
        version = Lab.apply(name, args.apply)
        terminal.json({"network": name, "version": version})
        terminal.line(f"The lab of {name} forwards by version {version}.")


def _build_and_try(args: Namespace, terminal: Terminal) -> int | None:
    from r3graph.phrasing.lab_summary import kept_lab_lines, measurement_lines
    from r3graph.routers.lab.emulation import Lab

    plan, state = plan_to_analyse(args, terminal), None
    if not looks_like_source(args.network):
        with open_database(terminal) as database:
            state = State(plan.scheme, database.status(args.network).outage)
    with Lab(
        plan,
        state=state,
        fail=args.fail or (),
        update=args.update,
        keep=args.keep,
        shortest_paths=args.shortest_paths,
        progress=terminal.progress,
    ) as lab:
        heading = plan_heading(plan) | {"version": lab.tables.version, "build_seconds": lab.build_seconds}
        if args.keep:
            terminal.json(heading | {name: getattr(lab, name) for name in ("routers", "interfaces", "enter")})
            terminal.lines(kept_lab_lines(lab))
            return None
        found = lab.send(args.packets, shape=args.shape, scale=args.scale or 1)
    terminal.json(heading | vars(found) | {"passed": found.passed})
    terminal.lines(measurement_lines(lab, found, args.top))
    return 0 if found.passed else 1
