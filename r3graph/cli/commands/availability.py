"""Say how much of the time all traffic arrives with nothing overloaded.

NETWORK is a stored network with a plan, or a source, which is planned here. Nothing is stored.
Circuits, SRLGs and vertices fail independently, each by its `availability`. What has none never fails,
unless a flag gives it one.
"""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from contextlib import suppress

from r3graph.analysis.availability import AVAILABILITY_SECONDS
from r3graph.cli.analysed_plan import add_analysis_arguments, plan_to_analyse, show_sections
from r3graph.cli.arguments import whole_number
from r3graph.cli.executors import open_executor
from r3graph.cli.terminal import Terminal
from r3graph.phrasing.plan_summary import plan_heading

_DEFAULTS = {
    "circuit_availability": "for each circuit, such as 0.999 or 99.9%%",
    "availability_per_km": "for each kilometre of a circuit whose length is known, such as 99.9996%%",
    "srlg_availability": "for each SRLG, such as a duct",
    "vertex_availability": "for each vertex",
}


def add_arguments(parser: ArgumentParser) -> None:
    add_analysis_arguments(parser, AVAILABILITY_SECONDS)
    defaults = parser.add_argument_group("availabilities, for what has none of its own")
    for name, explanation in _DEFAULTS.items():
        defaults.add_argument(
            f"--{name.replace('_', '-')}", metavar="A", type=_share_of_time, help=explanation
        )
    parser.add_argument(
        "--scenarios",
        metavar="N",
        type=whole_number(1),
        help="replay the N likeliest (default: until the downtime is known to within 1%%)",
    )
    parser.add_argument(
        "--top",
        metavar="N",
        type=whole_number(1),
        default=10,
        help="the most rows of a ranking (default: 10)",
    )


def _share_of_time(word: str) -> float:
    with suppress(ValueError):
        if 0 < (share := float(word[:-1]) / 100 if word.endswith("%") else float(word)) <= 1:
            return share
    raise ArgumentTypeError(f"must be a share of time up to 1, such as 0.999 or 99.9%, not {word!r}")


def run(args: Namespace, terminal: Terminal) -> None:
    from r3graph.analysis.availability.share_of_time import availability
    from r3graph.phrasing.availability_summary import availability_headline, availability_sections

    with open_executor(args) as executor:
        plan = plan_to_analyse(args, terminal)
        found = availability(
            plan,
            **{name: getattr(args, name) for name in _DEFAULTS},
            scenarios=args.scenarios,
            time_limit=args.time_limit,
            executor=executor,
            progress=terminal.progress,
        )
    terminal.json(plan_heading(plan) | vars(found))
    terminal.line(availability_headline(plan, found))
    show_sections(plan, availability_sections(plan, found, args.top), terminal)
    own = [sentence for sentence in found.assumptions if sentence not in plan.network.assumptions]
    terminal.lines(
        [*([] if plan.network.assumptions else ["", "Assumptions"]), *(f"  {each}" for each in own)]
    )
