"""A program that was written against a release keeps working. Additions are free."""

import pytest

import r3graph
from tests.release import graph_copy, surface
from tests.release.conftest import pinned

POSITIONAL = ("positional_only", "positional_or_keyword")


def broken_calls(released, today):
    """How a call that fitted the released parameters could now fail, or mean something else."""
    places = [word for kind, word in today if kind in POSITIONAL]
    keywords = [word for kind, word in today if kind in ("positional_or_keyword", "keyword_only")]
    kinds = [kind for kind, _ in today]

    def among(word, words):
        return word in words or any(each.startswith(f"{word}=") for each in words)

    for place, (kind, word) in enumerate(released):
        if kind in POSITIONAL and not among(word, places[place : place + 1]):
            yield f"{word} is not at place {place}"
        elif kind in ("positional_or_keyword", "keyword_only") and not among(word, keywords):
            yield f"{word} is no keyword"
        elif kind.startswith("var_") and kind not in kinds:
            yield f"*{word} is gone"
        elif kind == "var_positional" and len(places) != place:
            yield f"*{word} begins at another place"
    known = [word for _, word in released]
    for kind, word in today:
        if not kind.startswith("var_") and "=" not in word and word not in known:
            yield f"{word} is required"


def broken_arguments(released, today):
    for flag, was in released.items():
        if (now := today.get(flag)) is None:
            yield f"{flag} is gone"
        elif now["values"] not in {"1": "1?+*", "?": "?*", "+": "+*", "0": "0?"}.get(was["values"], "*"):
            yield f"{flag} takes another number of values"
        elif now["choices"] and not (was["choices"] and set(was["choices"]) <= set(now["choices"])):
            yield f"{flag} has fewer choices"
        elif was["repeats"] and not now["repeats"]:
            yield f"{flag} cannot be repeated"
    for flag, now in today.items():
        if now["required"] and not released.get(flag, {}).get("required"):
            yield f"{flag} is required"


def broken_fields(released, today):
    for path, kinds in released.items():
        if path not in today:
            yield f"{path} is gone"
        elif kinds != "null" and not set(today[path].split()) <= set(kinds.split()):
            yield f"{path} was {kinds}, and is {today[path]}"


@pytest.mark.parametrize(
    ("today", "breaks"),
    [
        (lambda a, b=1, *, c=2: 0, False),
        (lambda a=0, b=1, c=2, new=3: 0, False),
        (lambda a, new=0, b=1, *, c=2: 0, True),
        (lambda a, b=2, *, c=2: 0, True),
        (lambda a, b=1, *, c: 0, True),
        (lambda a, /, b=1, *, c=2: 0, True),
        (lambda a, b=1, *, c=2, new: 0, True),
        (lambda a, b=1: 0, True),
    ],
)
def test_breaks_of_a_signature_are_told_from_additions(today, breaks):
    released = surface.parameters(lambda a, b=1, *, c=2: 0)
    assert any(broken_calls(released, surface.parameters(today))) == breaks


def test_functions_take_the_same_arguments(release):
    assert not [
        f"{name}: {fault}"
        for name, released in pinned(release / "python.json")["functions"].items()
        for fault in broken_calls(released, surface.parameters(surface.public_object(name)))
    ]


def test_classes_keep_their_attributes_and_errors_their_bases(release):
    for name, released in pinned(release / "python.json")["classes"].items():
        found = surface.public_object(name)
        assert set(released["attributes"]) <= set(surface.attributes(found)), name
        assert set(released["bases"]) <= {base.__name__ for base in found.__mro__}, name


def test_results_keep_their_attributes_and_columns(release):
    results = surface.results(r3graph.read(release / "network.json"))
    for name, attributes in pinned(release / "python.json")["results"].items():
        for attribute, released in attributes.items():
            found = surface.kind_of(getattr(results[name], attribute))
            if isinstance(released, list):
                assert found[: len(released)] == released, f"{name}.{attribute}"
            else:
                assert released in (found, "null"), f"{name}.{attribute}"


def test_commands_take_the_same_arguments(release):
    assert not [
        f"{command}: {fault}"
        for command, released in pinned(release / "commands.json")["arguments"].items()
        for fault in broken_arguments(released, surface.arguments(command))
    ]


def test_commands_give_the_same_fields_and_statuses(release, name, tmp_path):
    faults = []
    for line, released in pinned(release / "commands.json")["answers"].items():
        today = surface.json_answer(line, file=release / "network.json", name=name, folder=tmp_path)
        assert today["status"] == released["status"], line
        faults += [f"{line}: {fault}" for fault in broken_fields(released["fields"], today["fields"])]
    assert not faults


def test_queries_keep_their_parameters_and_columns_by_name_and_pasted(release, name):
    graph_copy.load(pinned(release / "graphs" / "circuit-down.json"), name)
    with r3graph.connect() as db:
        for query, released in pinned(release / "commands.json")["queries"].items():
            given, columns = released["parameters"], released["columns"]
            pasted = db.cypher(surface.run("query", query)[1], {"network": name, **given})
            named = db.query(query, name, **given)
            assert list(pasted.columns[: len(columns)]) == list(named.columns[: len(columns)]) == columns
            assert len(pasted) == len(named), query
            assert query == "history" or pasted.problem.isna().all()


@pytest.mark.slow
def test_the_watcher_follows_a_released_graph_and_logs_the_same_fields(release, name):
    graph_copy.load(pinned(release / "graphs" / "circuit-down.json"), name)
    event = surface.first_event(name)
    assert set(pinned(release / "commands.json")["event"]) <= set(event)
    assert event["event"] == "watching"
