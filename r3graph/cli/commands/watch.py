"""Follow changes in the graph: reroute at once, then replan.

It logs one line per event, and with --json one JSON object per line. Ctrl-C or SIGTERM stops it.
Replans use the model, unit and limits of the last `r3graph plan`, and what is left of its F.
"""

import signal
import threading
from argparse import ArgumentParser, Namespace
from dataclasses import asdict

from r3graph import text
from r3graph.cli.arguments import add_stored_network
from r3graph.cli.terminal import Terminal
from r3graph.live.events import Event


def add_arguments(parser: ArgumentParser) -> None:
    add_stored_network(parser)


def run(args: Namespace, terminal: Terminal) -> None:
    from r3graph.live.watcher import watch
    from r3graph.store.driver.client import Address

    def report(event: Event) -> None:
        terminal.json({"network": args.network, **asdict(event)})
        terminal.line(_describe(event))

    address, stop = Address.choose(terminal.progress), threading.Event()
    former = {each: signal.signal(each, lambda *_: stop.set()) for each in (signal.SIGINT, signal.SIGTERM)}
    try:
        watch(address, args.network, report, stop)
    finally:
        for each, handler in former.items():
            signal.signal(each, handler)


def _describe(event: Event) -> str:
    facts = [event.detail.replace("\n", " ")]
    if event.bound is not None:
        facts.append(f"bound {text.number(event.bound)}")
    if event.moved is not None:
        facts.append(f"traffic moved {text.number(event.moved)}")
    if event.max_utilization is not None:
        facts.append(f"utilization {text.percent(event.max_utilization)}")
        facts.append(f"lost {text.number(event.lost or 0)}")
        facts.append(f"{'within' if event.guaranteed else 'outside'} the guarantee")
    elif event.event in ("fail", "restore"):
        facts.append("no plan fits the network")
    return f"{event.time} {event.event:12} {'; '.join(facts)}".rstrip()
