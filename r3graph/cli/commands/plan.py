"""Plan a network against failures, and store the plan on its links.

Links that are down stay down, and the plan covers F more failures.
Ctrl-C ends the search, and stores the best plan so far with its true bound.
"""

from argparse import ArgumentParser, Namespace

from r3graph.cli.arguments import add_solver_options
from r3graph.cli.network_argument import add_network_argument, open_network
from r3graph.cli.plan_options import add_plan_options
from r3graph.cli.state_summary import show_state, state_document
from r3graph.cli.terminal import Terminal
from r3graph.failures.state import State
from r3graph.phrasing.naming import links_in_words, shortest_id, units_of
from r3graph.phrasing.plan_summary import plan_document, plan_facts, verdict
from r3graph.planning.plan_result import Plan
from r3graph.planning.settings import MODELS, Settings
from r3graph.text import command_line


def add_arguments(parser: ArgumentParser) -> None:
    add_network_argument(parser)
    add_plan_options(parser)
    parser.add_argument(
        "--model",
        choices=MODELS,
        default="tight",
        help="tight bounds the real loads; paper is WR3LP as printed, whose unit is link (default: tight)",
    )
    add_solver_options(parser)
    parser.add_argument(
        "--show-failure",
        action="store_true",
        help="also show how the worst single failure would be rerouted, without storing that",
    )


def run(args: Namespace, terminal: Terminal) -> None:
    # Options that contradict each other must be refused before a source replaces anything.
    settings = Settings.among(vars(args))
    with open_network(args, terminal) as (database, name):
        plan = database.plan_with(name, settings, terminal.progress)
    document = plan_document(plan)
    terminal.line(verdict(plan))
    terminal.facts(plan_facts(plan))
    if args.show_failure:
        state = _show_worst_failure(plan, terminal)
        document["failure"] = state and state_document(state)
    terminal.json(document)


def _show_worst_failure(plan: Plan, terminal: Terminal) -> State | None:
    network = plan.network
    links = plan.verify(1).worst_scenario or _busiest_protected(plan)
    terminal.line()
    if not links:
        terminal.line("There is no failure to show: no link that carries traffic has a detour.")
        return None
    ids = [shortest_id(network, kind, name) for kind, name in units_of(network, links)]
    state = plan.fail(*ids)
    terminal.line(f"The worst single failure is that of {links_in_words(network, links)}. If it happens:")
    show_state(state, terminal)
    terminal.line()
    terminal.line(f"To make it happen in the graph: {command_line('fail', network.name, *ids)}")
    return state


def _busiest_protected(plan: Plan) -> tuple[str, ...]:
    """For a network whose bottleneck no failure makes worse: the unit whose failure moves most traffic."""
    arrays, units = plan.network.arrays, plan.scheme.units.links
    moved = units @ plan.scheme.loads[0] * ~(units & arrays.link_mask(plan.unprotected)).any(axis=1)
    return arrays.name_links(units[moved.argmax()].nonzero()[0]) if moved.any() else ()
