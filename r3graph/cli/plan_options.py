"""The flags that say what a plan is for. They have the names of `Settings`' fields."""

from argparse import ArgumentParser, BooleanOptionalAction, Namespace
from dataclasses import replace

from r3graph.cli.arguments import utilization, whole_number
from r3graph.network.failure_units import UNITS
from r3graph.planning.settings import Settings


def add_scenario_options(parser: ArgumentParser, *, as_planned: bool = False) -> None:
    """`-F` and `--unit`. With `as_planned`, both are None unless given, which stands for the plan's own."""
    parser.add_argument(
        "-F",
        "--failures",
        metavar="N",
        type=whole_number(0),
        default=None if as_planned else 1,
        help=f"how many units can be down at once (default: {'as planned' if as_planned else 1})",
    )
    parser.add_argument(
        "--unit",
        choices=UNITS,
        help=f"what counts as one failure (default: {'as planned' if as_planned else 'circuit'})",
    )


def add_keep_routes(parser: ArgumentParser, *, as_planned: bool = False) -> None:
    default = " (default: as planned)" if as_planned else ""
    parser.add_argument(
        "--keep-routes",
        action=BooleanOptionalAction if as_planned else "store_true",
        help=f"keep today's shortest paths, and plan only the detours{default}",
    )


def add_plan_options(parser: ArgumentParser, *, as_planned: bool = False) -> None:
    """With `as_planned`, each is None unless given, which stands for the stored plan's own."""
    default = " (default: as planned)" if as_planned else ""
    add_scenario_options(parser, as_planned=as_planned)
    parser.add_argument(
        "--vertex-failures",
        action=BooleanOptionalAction if as_planned else "store_true",
        help=f"keep the bound with any one vertex down too{default}",
    )
    add_keep_routes(parser, as_planned=as_planned)
    parser.add_argument(
        "--limit",
        metavar="U",
        type=utilization,
        help="the utilization that you accept, such as 0.8 or 80%%: scenarios that cannot keep it are "
        f"given up and listed, and room below it goes to short routes{default}",
    )


def overridden(planned: Settings, args: Namespace) -> Settings:
    """`planned`, with those of the plan options that were given. Equal to it if they change nothing."""
    own = {
        "failures": planned.failures,
        "unit": planned.chosen_unit,
        "vertex_failures": planned.vertex_failures,
        "limit": planned.limit,
        "keep_routes": planned.keep_routes,
    }
    changes = {name: vars(args)[name] for name in own if vars(args).get(name) not in (None, own[name])}
    if changes.keys() - {"failures"}:  # The paper's model has no other option.
        return replace(planned, model="tight", **{"unit": planned.chosen_unit, **changes})
    return replace(planned, **changes)
