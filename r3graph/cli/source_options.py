"""The flags that say how a source is read."""

import argparse
from typing import Any

from r3graph.cli.arguments import tolerance, utilization
from r3graph.formats.options import DECIMAL_MARKS, DEMAND_MODEL_CHOICES, DIRECTIONS
from r3graph.formats.reading import Reading
from r3graph.sources import read_with_notes

# Under each heading: the flag, its help, and what else argparse needs. All default to None.
_FLAGS: dict[str, list[tuple[str, str, dict[str, Any]]]] = {
    "reading a source": [
        ("--name", "the network's name (default: its own, else the file's)", {}),
        (
            "--default-capacity",
            "for links that have none, such as 10G; in a mesh, the nominal rate that link quality scales",
            {"metavar": "RATE"},
        ),
        (
            "--direction",
            "each entry is a circuit, one direction of one, or a circuit that both ends may list",
            {"choices": DIRECTIONS},
        ),
        (
            "--column",
            "what a column holds, such as capacity=CIR or ignore=Notes; repeatable",
            {"metavar": "MEANING=HEADER", "action": "append"},
        ),
        (
            "--include",
            "take in the rows of this status, such as planned, or all; repeatable",
            {"metavar": "STATUS", "action": "append"},
        ),
        (
            "--exclude",
            "leave out the rows of this status; repeatable",
            {"metavar": "STATUS", "action": "append"},
        ),
        ("--vertices", "a table of vertices, with labels, coordinates and gateways", {"metavar": "FILE"}),
        ("--sheet", "the sheet of links, in a workbook that has several", {"metavar": "NAME"}),
        ("--rate-unit", "the unit of rates written without one, such as Gbit/s", {"metavar": "UNIT"}),
        ("--decimal", "the decimal mark, where 1,000 could be either", {"choices": tuple(DECIMAL_MARKS)}),
        ("--encoding", "the code page of files that are not Unicode, such as cp1250", {"metavar": "NAME"}),
    ],
    "demands": [
        (
            "--demands",
            "a list or matrix of demands; repeat it to plan for several at once",
            {"metavar": "FILE", "action": "append"},
        ),
        ("--two-way-demands", "send each listed volume back as well", {"action": "store_true"}),
        (
            "--counters",
            "a table of ports with their traffic; with no demands, those are estimated from it",
            {"metavar": "FILE"},
        ),
        (
            "--counter-tolerance",
            "how far a counter may be off, such as 0.05 or 5%% (default: the least that fits)",
            {"metavar": "SHARE", "type": tolerance},
        ),
        (
            "--demand-model",
            "model the demands (default: pagerank, if there are neither demands nor counters)",
            {"choices": DEMAND_MODEL_CHOICES},
        ),
        (
            "--demand-scale",
            "the model's scale, or a factor on given demands and counters",
            {"metavar": "X", "type": float},
        ),
        (
            "--utilization",
            "scale the demands until the best utilization with nothing down is U, such as 0.3 or 30%%",
            {"metavar": "U", "type": utilization},
        ),
        (
            "--gateway",
            "a vertex with a way to the Internet, in place of the source's own; repeatable",
            {"metavar": "ID", "action": "append", "dest": "gateways"},
        ),
        (
            "--gateway-failover",
            "demands whose gateway is dead or cut off move to the nearest one in reach",
            {"action": "store_true"},
        ),
        (
            "--uplink-capacity",
            "of every gateway's uplink, or with ID= of one; repeatable (default: too wide to matter)",
            {"metavar": "[ID=]RATE", "action": "append"},
        ),
    ],
    "wireless": [
        ("--half-duplex", "reception shares a radio's airtime with sending", {"action": "store_true"}),
        (
            "--radio-per-vertex",
            "where no radio is named, a vertex's links share one",
            {"action": "store_true"},
        ),
        ("--wired-capacity", "the default capacity of a mesh's cables and tunnels", {"metavar": "RATE"}),
        ("--min-quality", "drop mesh links of lower quality, from 0 to 1", {"metavar": "Q", "type": float}),
    ],
}


def add_source_options(parser: argparse.ArgumentParser) -> None:
    for heading, flags in _FLAGS.items():
        group = parser.add_argument_group(heading)
        for flag, explanation, settings in flags:
            group.add_argument(flag, help=explanation, default=None, **settings)


def read_source(source: str, args: argparse.Namespace) -> Reading:
    keywords = given_source_options(args).values()
    return read_with_notes(source, **{keyword: getattr(args, keyword) for keyword in keywords})


def given_source_options(args: argparse.Namespace) -> dict[str, str]:
    """The reading flags that the user set, each with its keyword for `read`."""
    keywords = {
        flag: settings.get("dest", flag.removeprefix("--").replace("-", "_"))
        for flags in _FLAGS.values()
        for flag, _, settings in flags
    }
    return {flag: keyword for flag, keyword in keywords.items() if getattr(args, keyword, None) is not None}
