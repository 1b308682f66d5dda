"""Describe what programs can rely on, in whichever release of r3graph is imported.

scripts/pin_release runs this on a release, and the tests on today's code. So it uses public names only.
"""

import argparse
import dataclasses
import inspect
import io
import json
import os
import re
import subprocess
import sys
from collections.abc import Mapping
from contextlib import redirect_stderr, redirect_stdout
from importlib import import_module
from numbers import Real
from unittest.mock import patch

import numpy as np
import pandas as pd

import r3graph
from r3graph.cli.main import main


def public_object(name):
    module, _, attribute = name.partition(":")
    found = import_module(module)
    for part in attribute.split("."):
        found = getattr(found, part)
    return found


def parameters(function):
    """The kind of each, and its name with any default, such as `failures=1`."""

    def bare(parameter):
        default = parameter.default
        if callable(default) and default is not parameter.empty:
            default = ...
        return parameter.replace(annotation=parameter.empty, default=default)

    return [
        [each.kind.name.lower(), str(bare(each)).lstrip("*")]
        for each in inspect.signature(function).parameters.values()
    ]


def attributes(value):
    kind = value if isinstance(value, type) else type(value)
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    return sorted({name for name in [*dir(value), *fields] if not name.startswith("_")})


def results(network):
    """One of each kind of value that the Python interface returns without a database."""
    plan = r3graph.plan(network)
    return {
        "network": network,
        "plan": plan,
        "state": plan.fail("e"),
        "verification": plan.verify(),
        "explanation": r3graph.explain(plan, max_failures=1),
        "comparison": r3graph.compare(plan),
        "upgrade": r3graph.upgrade(network, 0.9 * plan.bound),
        "router_tables": r3graph.router_tables(plan, 8, state=plan.fail("ab")),
        "risks": plan.risks,
        "each": plan.verify(each=True),
        "availability": r3graph.availability(plan, circuit_availability=0.99, scenarios=20),
        "linux_tables": r3graph.linux_tables(plan),
    }


def kind_of(value):
    """A table's columns, or else a word."""
    if isinstance(value, pd.DataFrame):
        return list(value.columns)
    kinds = {
        "null": type(None),
        "boolean": bool | np.bool_,
        "number": Real,
        "text": str,
        "mapping": Mapping,
        "list": list | tuple,
    }
    return next((word for word, kind in kinds.items() if isinstance(value, kind)), "object")


def command_names():
    return re.findall(r"^  ([a-z]+) ", run("--help")[1], re.M)


def arguments(command):
    """By flag, or by place for those that have none."""
    parsers = []
    with patch.object(argparse.ArgumentParser, "print_help", lambda parser: parsers.append(parser)):
        run(command, "--help")
    places = iter(range(1, 100))
    return {
        flag: {
            "values": "1" if action.nargs is None else str(action.nargs),
            "required": action.required,
            "repeats": isinstance(action, argparse._AppendAction),
            "choices": action.choices and list(action.choices),
        }
        for action in parsers[0]._actions
        for flag in action.option_strings or [f"argument {next(places)}"]
    }


def run(*words):
    """A command's exit status, standard output and standard error."""
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
        status = main(list(words))
    return status, out.getvalue(), err.getvalue()


def json_answer(line, **places):
    """The exit status of a command line such as `plan {file}`, and the fields of its JSON."""
    with patch.dict(os.environ, R3GRAPH_HOME=str(places["folder"])):  # so `db status` always finds no server
        status, out, err = run(*(word.format(**places) for word in line.split()), "--json", "--quiet")
    assert "Traceback" not in err, err
    document = json.loads(out)
    if line == "list":
        document = [row for row in document if row["name"] == places["name"]]
    return {"status": status, "fields": json_fields(document)}


def json_fields(document):
    """Every path, such as `.dropped[].volume`, with the kinds of value that are found there."""
    found = {}

    def walk(path, value):
        found.setdefault(path or ".", set()).add(kind_of(value))
        if isinstance(value, dict):
            for key, member in value.items():
                walk(f"{path}.{'*' if path.endswith(('loads', '_utilization')) else key}", member)
        elif isinstance(value, list):
            for member in value:
                walk(f"{path}[]", member)

    walk("", document)
    return {path: " ".join(sorted(kinds)) for path, kinds in found.items()}


def first_event(name):
    """The first line that a watcher of this network prints."""
    command = [sys.executable, "-m", "r3graph", "watch", name, "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as watcher:
        try:
            return json.loads(watcher.stdout.readline())
        finally:
            watcher.terminate()
            watcher.communicate()


def rows(frame):
    return json.loads(frame.to_json(orient="records", double_precision=12))
