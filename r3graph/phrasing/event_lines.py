"""The watcher's events as lines of a log."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from r3graph.phrasing.operator_standing import standing_in_words, utilization_in_words
from r3graph.store.standing import Standing
from r3graph.text import number


def event_line(event: Mapping[str, Any]) -> str:
    """`event` has the fields of the JSON log."""
    facts = [event["detail"].replace("\n", " ")]
    if event["bound"] is not None:
        facts.append(f"bound {number(event['bound'])}")
    if event["moved"] is not None:
        facts.append(f"traffic moved {number(event['moved'])}")
    if event["max_utilization"] is not None:
        facts.append(f"utilization {utilization_in_words(event['max_utilization'])}")
        facts.append(f"lost {number(event['lost'] or 0)}")
        facts.append(f"{'within' if event['guaranteed'] else 'outside'} the guarantee")
        facts += ["the routers need new tables"] if event["needs_new_tables"] else []
    elif words := standing_in_words(Standing(*(event[field.name] for field in fields(Standing)))):
        facts.append(f"the plan is stale, and on the new rates gives {words}")
    elif event["event"] in ("fail", "restore"):
        facts.append("no plan fits the network")
    return f"{event['time']} {event['event']:12} {'; '.join(filter(None, facts))}".rstrip()
