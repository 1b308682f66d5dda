"""What only a stored network can tell: a plan that is less than was asked for, or judged on new rates."""

from collections.abc import Iterator
from dataclasses import asdict, fields

from r3graph.errors import StalePlanError
from r3graph.failures.state import State
from r3graph.network.tolerance import exceeds
from r3graph.phrasing.naming import links_in_words
from r3graph.planning.settings import Settings
from r3graph.store.refusals import plan_command
from r3graph.store.standing import Standing, StoredState
from r3graph.text import number, percent

Facts = Iterator[tuple[str, str]]


def protection_fields(state: State | None) -> dict[str, object]:
    """All None where there is no stored state."""
    return {name: getattr(state, name, None) for name in ("asked_failures", "full_protection", "unused")}


def protection_facts(state: State) -> Facts:
    if not isinstance(state, StoredState):
        return
    remedy = f"Run {plan_command(state.network.name, state.asked)}"
    if state.unused:
        remedy += ", or keep `r3graph watch` running"
        unused = links_in_words(state.network, state.unused)
        yield "Unused", f"{unused}: up again, but the plan was made without. {remedy}"
    if not state.full_protection:
        less = (
            f"the plan has F = {state.scheme.failures}, NOT the F = {state.asked_failures} that was asked for"
        )
        if state.unused:
            yield "REDUCED", f"{less}, since it was made while more was down"
        else:
            yield "Replanned", f"{less}: what is down has spent the rest. {remedy} to have it on top"


def standing_of(error: StalePlanError | None) -> Standing:
    return Standing(*(getattr(error, field.name, None) for field in fields(Standing)))


def standing_fields(error: StalePlanError | None) -> dict[str, object]:
    return asdict(standing_of(error))


def standing_facts(error: StalePlanError) -> Facts:
    if words := standing_in_words(standing_of(error)):
        yield "On new rates", words


def standing_in_words(standing: Standing) -> str:
    if standing.standing_max_utilization is None:
        return ""
    words = f"utilization {utilization_in_words(standing.standing_max_utilization)}"
    words += f", lost {number(standing.standing_lost or 0)}"
    if standing.standing_bound is not None:
        words += f", and at worst {utilization_in_words(standing.standing_bound)} in the plan's scenarios"
    return words


def utilization_in_words(share: float) -> str:
    return percent(share) + (" OVERLOADED" if exceeds(share) else "")


def changed_settings(before: Settings | None, now: Settings) -> str | None:
    """A sentence on what the last plan covered and this one does not, or the other way round."""
    if before is None:
        return None
    old, new = (
        {
            "--failures": each.failures,
            "--unit": each.chosen_unit,
            "--model": each.model,
            "--vertex-failures": "on" if each.vertex_failures else "off",
            "--keep-routes": "on" if each.keep_routes else "off",
            "--limit": "none" if each.limit is None else percent(each.limit),
        }
        for each in (before, now)
    )
    changes = [f"{flag} was {old[flag]} and is now {new[flag]}" for flag in old if old[flag] != new[flag]]
    return f"{'; '.join(changes)}. A plan does not inherit the last one's options" if changes else None
