"""Replay every failure scenario against the stored plan.

The exit status is 1 if a covered scenario has overload or loss. A scenario that cuts the network is
counted, and judged no further. Loads are those before loops are removed, so `fail` never shows more.
"""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator

from r3graph.cli.arguments import add_scenario_options, add_stored_network, refuse_together, whole_number
from r3graph.cli.connecting import open_database
from r3graph.cli.executors import add_executor_options, open_executor
from r3graph.cli.terminal import Terminal
from r3graph.errors import InputError
from r3graph.failures.verification import MAX_SCENARIOS, Verification
from r3graph.phrasing.naming import failures_in_words, resource_name, scenario_in_words
from r3graph.planning.plan_result import Plan
from r3graph.text import counted, percent


def add_arguments(parser: ArgumentParser) -> None:
    add_stored_network(parser)
    add_scenario_options(parser, as_planned=True)
    parser.add_argument(
        "--sample",
        metavar="N",
        type=whole_number(1),
        help="replay only N random scenarios, which is no proof",
    )
    parser.add_argument("--seed", metavar="N", type=whole_number(0), help="of the sample (default: 0)")
    parser.add_argument(
        "--exhaustive", action="store_true", help=f"replay all, even if there are over {MAX_SCENARIOS:,}"
    )
    add_executor_options(parser)


def run(args: Namespace, terminal: Terminal) -> int:
    refuse_together(args, "sample", "exhaustive")
    if args.seed is not None and args.sample is None:
        raise InputError("--seed needs --sample")
    with open_executor(args) as executor:
        with open_database(terminal) as database:
            plan = database.stored_plan(args.network)
        found = plan.verify(
            args.failures,
            unit=args.unit,
            sample=args.sample,
            seed=args.seed or 0,
            exhaustive=args.exhaustive,
            executor=executor,
            progress=terminal.progress,
        )
    resource = found.worst_resource and dict(zip(("kind", "id"), found.worst_resource, strict=True))
    terminal.json(
        {"network": args.network, "passed": found.passed, "sampled": found.sampled}
        | vars(found)
        | {"worst_resource": resource}
    )
    terminal.line(_verdict(plan, found))
    terminal.facts(_facts(plan, found))
    return 0 if found.passed else 1


def _verdict(plan: Plan, found: Verification) -> str:
    name, failures = plan.network.name, failures_in_words(found.failures, found.unit)
    if not found.passed:
        faults = [fault for fault, count in (("overload", found.overloaded), ("loss", found.lossy)) if count]
        return f"{name} FAILS {failures}: there is {' and '.join(faults)}."
    if found.sampled:
        return f"A sample of {name} {failures} has no overload or loss. A sample is no proof."
    return f"{name} passes {failures}: no covered scenario has overload or loss."


def _facts(plan: Plan, found: Verification) -> Iterator[tuple[str, str]]:
    network = plan.network
    drawn = f"{found.scenarios:,} drawn from {found.total:,} with seed {found.seed}"
    replayed = drawn if found.sampled else f"all {found.total:,}"
    cuts = counted(found.scenarios - found.covered, "cut")
    yield "Scenarios", f"{replayed}: {found.covered:,} covered, {cuts}"
    if found.worst_resource:
        place = resource_name(network, *found.worst_resource)
        scenario = scenario_in_words(network, found.worst_scenario)
        yield "Worst", f"{percent(found.worst_utilization)} on {place}, {scenario}"
    if found.overloaded:
        yield "Overload", f"in {counted(found.overloaded, 'scenario')}"
    if found.lossy:
        scenario = scenario_in_words(network, found.lossy_scenario)
        yield "Loss", f"in {counted(found.lossy, 'scenario')}, first {scenario}"
    if plan.scheme.promise is not None:
        failures = failures_in_words(plan.failures, plan.unit)
        yield "Planned", f"at most {percent(plan.scheme.promise)} {failures}"
