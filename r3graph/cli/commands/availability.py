"""Say how much of the time all traffic arrives with nothing overloaded.

NETWORK is a stored network with a plan, or a source, which is planned here. Nothing is stored.
Circuits, SRLGs and vertices fail independently, each by its `availability`. What has none never fails,
unless a flag gives it one.
"""

from argparse import ArgumentParser, Namespace

from r3graph.analysis.availability import AVAILABILITY_SECONDS
from r3graph.cli.analysed_plan import add_analysis_arguments, analysed, show_assumptions, show_sections
from r3graph.cli.arguments import add_top, share_of_time, whole_number
from r3graph.cli.terminal import Terminal
from r3graph.phrasing.plan_summary import plan_heading
from r3graph.phrasing.subject import subject_of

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
            f"--{name.replace('_', '-')}", metavar="A", type=share_of_time, help=explanation
        )
    parser.add_argument(
        "--scenarios",
        metavar="N",
        type=whole_number(1),
        help="replay the N likeliest (default: until the downtime is known to within 1%%)",
    )
    add_top(parser, "the most rows of a ranking")


def run(args: Namespace, terminal: Terminal) -> None:
    from r3graph.analysis.availability.share_of_time import availability
    from r3graph.phrasing.availability_summary import availability_headline, availability_sections

    defaults = {name: getattr(args, name) for name in _DEFAULTS}
    plan, found = analysed(availability, args, terminal, scenarios=args.scenarios, **defaults)
    terminal.json(plan_heading(plan) | vars(found))
    terminal.lines([*subject_of(plan), availability_headline(plan, found)])
    show_sections(availability_sections(plan, found, args.top), terminal)
    show_assumptions([*dict.fromkeys([*plan.network.assumptions, *found.assumptions])], terminal)
