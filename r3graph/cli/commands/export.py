"""Write a plan, its tables for routers, or the network itself.

tables:
  base, current          origin, destination, link, fraction: each pair's route, as planned and now
  protection             protects, link, fraction: each link's detour. A `paper` plan includes p_l(l)
  bypass                 protects, merge, link, fraction: each way round a dead vertex
  forwarding, current_forwarding
                         vertex, destination, origin, next_hop, link, weight: as planned and now
  detours                protects, path, weight, links, vertices: each detour as explicit paths
  bypasses               protects, merge, path, weight, links, vertices: each bypass likewise
  addresses              router, link, to, interface, neighbour, mtu, prefix: a blank one, for --addresses

`--format linux -o DIR` writes a script for each router, which makes stock Linux forward by the plan.
"""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from contextlib import nullcontext
from pathlib import Path

from r3graph.cli.arguments import add_stored_network, refuse_together, whole_number
from r3graph.cli.connecting import open_database
from r3graph.cli.deployment_options import add_addresses_option
from r3graph.cli.export_tables import PLAN_TABLES, ROUTER_TABLES, as_one_table, default_tables, table_of
from r3graph.cli.output_file import output_path
from r3graph.cli.terminal import Terminal
from r3graph.errors import InputError
from r3graph.failures.state import State
from r3graph.formats.syntax.csv_output import write_csv
from r3graph.phrasing import strict_json
from r3graph.phrasing.plan_summary import plan_heading
from r3graph.phrasing.rounding_summary import rounding_in_words
from r3graph.planning.plan_result import Plan
from r3graph.routers.router_tables import MAX_WEIGHT_SUM, router_tables
from r3graph.text import counted
from r3graph.whole_files import replacing


def add_arguments(parser: ArgumentParser) -> None:
    add_stored_network(parser)
    parser.add_argument(
        "--format",
        choices=("json", "csv", "native", "linux"),
        help="native is the network alone, as `load` reads it (default: csv for -o FILE.csv, else json)",
    )
    parser.add_argument(
        "-o", "--output", metavar="FILE", type=Path, help="for linux, a folder (default: standard output)"
    )
    parser.add_argument(
        "--table",
        metavar="TABLE",
        choices=(*PLAN_TABLES, *ROUTER_TABLES, "addresses"),
        action="append",
        help=f"what to write; repeatable (default: {', '.join(PLAN_TABLES)})",
    )
    parser.add_argument("--routers", action="store_true", help=f"write {', '.join(ROUTER_TABLES)}")
    parser.add_argument(
        "--max-weight-sum",
        metavar="N",
        type=whole_number(1, MAX_WEIGHT_SUM),
        help="round the plan to whole weights that add up to at most N, and certify its bound anew",
    )
    add_addresses_option(parser)


def run(args: Namespace, terminal: Terminal) -> None:
    chosen_format = _checked_format(args)
    if chosen_format == "native":
        _export_network(args, terminal)
        return
    with open_database(terminal) as database:
        plan, state = database.stored_plan(args.network), database.status(args.network)
    if chosen_format == "linux":
        _export_for_linux(plan, state, args, terminal)
    else:
        _export_tables(plan, state, args, terminal, as_csv=chosen_format == "csv")


def _export_tables(plan: Plan, state: State, args: Namespace, terminal: Terminal, *, as_csv: bool) -> None:
    tables = router_tables(plan, args.max_weight_sum, state=state, progress=terminal.progress)
    heading = plan_heading(plan) | {"down": state.down}
    if args.max_weight_sum:
        facts = "max_weight_sum", "bound", "unrounded_bound", "current_utilization"
        heading["rounding"] = {fact: getattr(tables, fact) for fact in facts}
    names = args.table or default_tables(tables, for_routers=args.routers)
    frames = {name: table_of(tables, name) for name in names}
    if as_csv and args.output:
        with replacing(args.output) as stream:
            write_csv(as_one_table(frames), stream)
    elif as_csv:
        terminal.csv(as_one_table(frames))
    else:
        with replacing(args.output) if args.output else nullcontext(terminal.stream()) as stream:
            stream.writelines(strict_json.pieces(heading | frames))
    if args.output:
        terminal.json(heading | {"output": str(args.output)})
        terminal.line(f"Wrote {', '.join(frames)} to {args.output}.")
    if args.max_weight_sum:
        terminal.note(rounding_in_words(tables))


def _checked_format(args: Namespace) -> str:
    chosen: str = args.format or ("csv" if args.output and args.output.suffix.lower() == ".csv" else "json")
    refuse_together(args, "table", "routers")
    if chosen == "csv" and args.json and not args.output:
        raise InputError("--json cannot be used with CSV on standard output")
    if chosen == "native" and (args.table or args.routers or args.max_weight_sum):
        raise InputError("a native file holds no plan, so it has no tables and no weights")
    if chosen == "linux":
        if args.table or args.routers or not args.output:
            raise InputError(
                "--format linux writes a folder: give it -o DIR, and neither --table nor --routers"
            )
        if args.output.exists() and not args.output.is_dir():
            raise InputError(f"--format linux writes a folder, and {str(args.output)!r} is a file")
    elif args.addresses is not None:
        raise InputError("--addresses can be used only with --format linux")
    elif args.output:
        try:
            output_path(str(args.output))
        except ArgumentTypeError as error:
            raise InputError(f"argument -o/--output: {error}") from None
    return chosen


def _export_for_linux(plan: Plan, state: State, args: Namespace, terminal: Terminal) -> None:
    from r3graph.phrasing.linux_summary import linux_document, linux_facts
    from r3graph.routers.linux.linux_tables import linux_tables

    tables = linux_tables(
        plan, args.addresses, state=state, max_weight_sum=args.max_weight_sum, progress=terminal.progress
    )
    document = plan_heading(plan) | linux_document(tables) | {"output": str(args.output)}
    tables.write(args.output)
    terminal.json(document)
    terminal.line(
        f"Wrote version {tables.version} for {counted(len(tables.scripts), 'router')} to {args.output}."
    )
    terminal.facts(linux_facts(plan, tables))


def _export_network(args: Namespace, terminal: Terminal) -> None:
    from r3graph.formats.readers.native import save, to_document

    with open_database(terminal) as database:
        network = database.network(args.network)
    if args.output:
        save(network, args.output)
        terminal.json({"network": network.name, "output": str(args.output)})
        terminal.line(f"Wrote {network.name} to {args.output}.")
    else:
        terminal.stream().writelines(strict_json.pieces(to_document(network)))
