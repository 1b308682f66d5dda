"""Write the pins of whichever release is imported. scripts/pin_release runs this.

Before pinning a release, add its new attributes, options, commands and queries to the samples here.
"""

import inspect
import json
import re
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import r3graph
from r3graph import Demand, Group, Link, Matrix, Network, Srlg, Vertex
from tests.release import graph_copy, surface

PUBLIC_MODULES = ("r3graph", "r3graph.interop.py2neo")
# Users only receive these, so how they are made is not promised.
RESULT_CLASSES = (
    "Availability",
    "Database",
    "LinuxTables",
    "Plan",
    "RouterTables",
    "State",
    "Upgrade",
    "Verification",
)
# The manual uses these words for other things. The attributes of the same name are internal.
INTERNAL = {"routing", "scheme", "worst"}

# In this order, on one stored network.
COMMAND_LINES = [
    "load {file} --name {name}",
    "load {file} --name {name} --demand-model gravity --utilization 0.3",
    "load {file} --dry-run",
    "plan {file} --name {name} -F 2 --vertex-failures --limit 60%",
    "verify {name} --each",
    "verify {name} --unit vertex",
    "export {name} --table bypass",
    "compare {name} -F 1 --no-vertex-failures",
    "plan {file} --name {name} --model paper",
    "plan {file} --name {name} -F 1 --unit circuit --gap 0.1% --time-limit 60 --show-failure",
    "list",
    "verify {name}",
    "verify {name} -F 3 --unit link --sample 200 --seed 1",
    "fail {name} vertex:e",
    "restore {name} e",
    "fail {name} ab",
    "status {name}",
    "export {name}",
    "export {name} --routers --max-weight-sum 8",
    "export {name} --format native",
    "export {name} -o {folder}/plan.csv",
    "restore {name} --all",
    "export {name} --format linux -o {folder}/routers",
    "availability {name} --circuit-availability 99% --scenarios 40",
    "upgrade {name} --target 90% --candidates --survive circuit",
    "query",
    "query busiest {name} --param by=worst",
    "explain {name} --max-failures 1",
    "compare {name}",
    "upgrade {name} --target 30% --module 5",
    "upgrade {name} --target 0",
    "report {name} -o {folder}/report.html --max-failures 1",
    "db status",
    "fail {name} no-such-id",
    "delete {name}",
]

QUERIES = {
    "route": {"origin": "a", "destination": "d"},
    "detour": {"link": "bd+"},
    "bypass": {"link": "bd+"},
    "crossing": {"link": "de+"},
    "busiest": {"by": "worst", "limit": 50},
    "unprotected": {},
    "cut-off": {},
    "next-hops": {"vertex": "a"},
    "what-if": {"circuit": "de"},
    "history": {"limit": 50},
}


def sample_network():
    """A little of everything: parallel and one-way links, a bridge, both kinds of radio and a duct."""
    capacities = {"ab": 40, "ab2": 10, "ac": 30, "bc": 20, "bd": 25, "cd": 35.5, "de": 12}
    links = [
        Link(circuit + sign, *ends, capacity, circuit, cost=1 + number / 2, metric=10 + number, delay=number)
        for number, (circuit, capacity) in enumerate(capacities.items())
        for sign, ends in (("+", circuit[:2]), ("-", circuit[1::-1]))
    ]
    return Network(
        "sample",
        [Vertex("a", label="Århus", x=10.2, y=56.2, gateway=True, availability=0.9999), *map(Vertex, "bcde")],
        [*links, Link("one way", "d", "a", 5, availability=0.99)],
        [Demand("a", "d", 9), Demand("d", "b", 4.5), Demand("c", "e", 2), Demand("e", "a", 1)],
        groups=[Group("b/radio", ["bc+", "bd+"], 30, cost=2), Group("c/air", ["bc-", "cd+"])],
        srlgs=[Srlg("duct", ["ab+", "ab-", "ab2+", "ab2-"], availability=0.999)],
        matrices=[Matrix("night", [Demand("a", "d", 3), Demand("b", "c", 11)])],
        assumptions=["The capacities are made up."],
    )


def stored_samples(db):
    """Store each sample under its name, and yield that."""
    network = sample_network()
    one_matrix = replace(network, matrices=())

    db.load(replace(one_matrix, name="circuit-down"))
    db.plan("circuit-down", failures=2)
    db.fail("circuit-down", "bc")
    db.restore("circuit-down", "bc")
    db.fail("circuit-down", "ab")
    yield "circuit-down"

    db.load(replace(network, name="vertex-down"))
    db.plan("vertex-down")
    db.fail("vertex-down", "one way")
    db.plan("vertex-down", unit="srlg", time_limit=50, gap=0.0001)
    db.fail("vertex-down", "e")
    yield "vertex-down"

    db.load(replace(one_matrix, name="paper"))
    db.plan("paper", model="paper")
    db.fail("paper", "bd+")
    yield "paper"

    db.load(replace(one_matrix, name="bypasses"))
    db.plan("bypasses", failures=2, vertex_failures=True, limit=0.6)
    db.fail("bypasses", "ab2")
    yield "bypasses"


def stored_answers(db, name):
    """What the release says of a stored network."""
    plan, state = db.stored_plan(name), db.status(name)
    facts = "model", "unit", "failures", "absent", "bound", "lower_bound", "stopped", "unprotected"
    return {
        "matrices": [matrix.id for matrix in plan.network.matrices],
        "plan": {fact: getattr(plan, fact) for fact in facts},
        "tables": {table: surface.rows(getattr(plan, table)) for table in ("base", "protection")},
        "state": {fact: getattr(state, fact) for fact in ("down", "guaranteed", "lost")},
        "loads": dict(state.loads),
        "loads_at_rest": dict(plan.fail().loads),
        "queries": {query: surface.rows(db.query(query, name, **given)) for query, given in QUERIES.items()},
    }


def python_surface(manual):
    """The public names, and those of their attributes that the manual mentions."""
    mentioned = set(re.findall(r"\w+", " ".join(re.findall(r"```.*?```|`[^`\n]+`", manual, re.S)))) - INTERNAL
    functions, classes = {}, {}
    for module in PUBLIC_MODULES:
        names = r3graph.__all__ if module == "r3graph" else re.findall(r"`(\w+_subgraph)\(", manual)
        for name in sorted(names):
            found = surface.public_object(key := f"{module}:{name}")
            if not isinstance(found, type):
                functions[key] = surface.parameters(found)
            elif issubclass(found, Exception):
                classes[key] = {"bases": [base.__name__ for base in found.__mro__], "attributes": []}
            else:
                members = [each for each in surface.attributes(found) if each in mentioned]
                classes[key] = {"bases": [], "attributes": members}
                if name not in RESULT_CLASSES:
                    functions[key] = surface.parameters(found)
                for member in members:
                    if inspect.isfunction(method := getattr(found, member, None)):
                        functions[f"{key}.{member}"] = surface.parameters(method)
    results = {
        name: {
            each: surface.kind_of(getattr(value, each))
            for each in surface.attributes(value)
            if each in mentioned
        }
        for name, value in surface.results(sample_network()).items()
    }
    return {"functions": functions, "classes": classes, "results": results}


def command_surface(db, file):
    with tempfile.TemporaryDirectory() as folder:
        places = {"file": file, "name": "sample", "folder": folder}
        answers = {line: surface.json_answer(line, **places) for line in COMMAND_LINES}
    return {
        "arguments": {command: surface.arguments(command) for command in surface.command_names()},
        "answers": answers,
        "event": list(surface.first_event("circuit-down")),
        "queries": {
            query: {"parameters": given, "columns": list(db.query(query, "circuit-down", **given).columns)}
            for query, given in QUERIES.items()
        },
    }


def write(path, document):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(laid_out(document) + "\n", encoding="utf-8")


def laid_out(value, indent=""):
    """JSON with a line for each record, which stays short and can be searched."""
    flat = json.dumps(value, ensure_ascii=False)
    if len(flat) < 200 or len(indent) > 2 or not isinstance(value, dict | list):
        return flat
    inner = indent + " "
    if isinstance(value, dict):
        lines = [f"{inner}{json.dumps(key)}: {laid_out(member, inner)}" for key, member in value.items()]
    else:
        lines = [inner + json.dumps(member, ensure_ascii=False) for member in value]
    return "\n".join([flat[0], ",\n".join(lines), indent + flat[-1]])


def record(checkout, folder):
    assert Path(r3graph.__file__).is_relative_to(checkout), f"{r3graph.__file__} is not the release"
    pages = [checkout / "README.md", *checkout.glob("docs/**/*.md")]
    write(folder / "python.json", python_surface("\n".join(page.read_text("utf-8") for page in pages)))
    r3graph.save(sample_network(), folder / "network.json")
    with r3graph.connect() as db:
        for name in stored_samples(db):
            write(folder / "graphs" / f"{name}.json", graph_copy.dump(name) | stored_answers(db, name))
        write(folder / "commands.json", command_surface(db, folder / "network.json"))


if __name__ == "__main__":
    record(*map(Path, sys.argv[1:]))
