"""Plan a network against failures, and store the plan on its links.

Links that are down stay down, and the plan covers F more failures.
Ctrl-C ends the search, and stores the best plan so far with its true bound.
"""

from argparse import ArgumentParser, Namespace

from r3graph.cli.arguments import add_time_limit, gap
from r3graph.cli.connecting import open_database
from r3graph.cli.network_argument import add_network_argument, read_if_source
from r3graph.cli.plan_options import add_plan_options
from r3graph.cli.state_output import show_state
from r3graph.cli.terminal import Terminal
from r3graph.failures.state import State
from r3graph.failures.survey.worst_failure import worst_failures
from r3graph.phrasing.naming import shortest_id, things_in_words
from r3graph.phrasing.operator_standing import changed_settings
from r3graph.phrasing.plan_summary import plan_document, plan_facts
from r3graph.phrasing.reading_summary import reading_lines
from r3graph.phrasing.risk_facts import marked
from r3graph.phrasing.state_summary import state_document
from r3graph.phrasing.subject import subject_of
from r3graph.phrasing.verdict import verdict
from r3graph.planning.plan_result import Plan
from r3graph.planning.settings import DEFAULT_GAP, DEFAULT_TIME_LIMIT, MODELS, Settings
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
    add_time_limit(
        parser, f"then take the best plan so far, as Ctrl-C does (default: {DEFAULT_TIME_LIMIT:g})"
    )
    parser.add_argument(
        "--gap",
        metavar="SHARE",
        type=gap,
        help=f"stop this close to the optimum, such as 0.01 or 1%% (default: {DEFAULT_GAP:g})",
    )
    parser.add_argument(
        "--show-failure",
        action="store_true",
        help="also show how the worst single failure would be rerouted, without storing that",
    )


def run(args: Namespace, terminal: Terminal) -> None:
    # Options that contradict each other must be refused before a source replaces anything.
    settings = Settings.among(vars(args))
    reading = read_if_source(args)
    name = reading.network.name if reading else args.network
    with open_database(terminal) as database:
        if reading:
            terminal.notes(reading_lines(reading, database.load(reading.network)))
        changed = changed_settings(database.asked_settings(name), settings)
        plan = database.plan_with(name, settings, terminal.progress)
    document = plan_document(plan) | {"changed": changed}
    terminal.lines([*subject_of(plan), verdict(plan)])
    terminal.facts([("Changed", changed)] if changed else [])
    terminal.facts(plan_facts(plan))
    if args.show_failure:
        state = _show_worst_failure(plan, terminal)
        document["failure"] = state and state_document(state)
    terminal.json(document)


def _show_worst_failure(plan: Plan, terminal: Terminal) -> State | None:
    network = plan.network
    failures = worst_failures(plan.scheme, plan.risks.single_points)
    terminal.line()
    if not failures:
        terminal.line("There is no failure to show: none leaves any traffic to reroute.")
        return None
    worst, *others = failures
    state = plan.fail(worst)
    another_loses_more = bool(others) and plan.fail(others[0]).lost > state.lost
    among = " that cuts nothing off" if another_loses_more else ""
    name = things_in_words(network, [worst])
    terminal.line(f"The worst single failure{among} is that of {name}. If it happens:")
    show_state(state, terminal)
    terminal.line()
    for other in others:
        after, name = plan.fail(other), things_in_words(network, [other])
        peak = marked(max([after.max_utilization, *after.matrix_utilization.values()]))
        terminal.line(
            f"Most traffic is LOST with {name} down, and the rest peaks at {peak}."
            if another_loses_more
            else f"Of those that cut nothing off, the worst is {name}: {peak}."
        )
    command = command_line("fail", network.name, shortest_id(network, *worst.split(":", 1)))
    terminal.line(f"To make {'the first' if others else 'it'} happen in the graph: {command}")
    return state
