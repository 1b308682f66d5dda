"""The report's section on what to buy."""

from r3graph.analysis.time_budget import Budget, pass_on_interruption
from r3graph.analysis.upgrades.cheapest_upgrade import upgrade
from r3graph.errors import InfeasibleError, InputError, SolverError
from r3graph.phrasing.sections import Section, Table, records, thing_name
from r3graph.planning.plan_result import Plan
from r3graph.progress import OnProgress
from r3graph.text import number, percent

_DEFAULT_TARGET = 0.8


def default_target(bound: float) -> float:
    """80%. A network that has that already is given room for a quarter more traffic than it can take now."""
    return (
        _DEFAULT_TARGET if bound > _DEFAULT_TARGET or not bound else float(f"{_DEFAULT_TARGET * bound:.2g}")
    )


def upgrade_section(plan: Plan, target: float, budget: Budget, top: int, progress: OnProgress) -> Section:
    network, title = plan.network, f"What to buy for a bound of {percent(target)}"
    if plan.absent:
        sentence = "Left out, since this plan does without links that are down. Restore them, and plan again."
        return Section("upgrade", title, [sentence])
    if budget.spent:
        return Section("upgrade", title, ["Left out, since the time limit was reached."])
    try:
        found = upgrade(network, target, plan.failures, plan.unit, time_limit=budget.left, progress=progress)
    except (InfeasibleError, InputError, SolverError) as error:
        pass_on_interruption(error)
        return Section("upgrade", title, [f"No upgrade was found: {error}."])
    if found.additions.empty:
        return Section(
            "upgrade", title, [f"Nothing: the model tight reaches {percent(found.bound)} as it is."]
        )
    rows = [
        [
            thing_name(network, row.kind, row.id),
            f"{percent(row.added)} of its rates" if row.kind == "airtime" else number(row.added),
            number(row.cost),
        ]
        for row in records(found.additions.head(top))
    ]
    sentences = [
        f"This costs {number(found.cost)}, and a new plan with it has a bound of {percent(found.bound)}.",
        "Nothing cheaper reaches the target."
        if found.proven_cheapest
        else f"It is not proven cheapest: {found.caveat}.",
        "A circuit's addition is to each of its links. A unit costs what the input says, or else 1.",
    ]
    table = Table(["Upgrade", "Added", "Cost"], rows, (1, 2), len(found.additions) - len(rows))
    return Section("upgrade", title, sentences, [table])
