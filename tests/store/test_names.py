"""A vertex by its label, and a circuit by its ends."""

from dataclasses import replace

import pytest

from r3graph import InputError, Vertex
from r3graph.store.driver.cypher_files import operator_query
from tests.store.helpers import edit, ring, store

LABELS = ["Oslo", "New York", "v0", "Twin", "Twin"]
NETWORK = replace(
    ring(5, chords=[(2, 3)]), vertices=[Vertex(f"v{i}", label=label) for i, label in enumerate(LABELS)]
)


@pytest.fixture(scope="module")
def name(db):
    return store(db, NETWORK)[0]


@pytest.mark.parametrize(
    ("query", "named", "ids"),
    [
        ("route", {"origin": "Oslo", "destination": "New York"}, {"origin": "v0", "destination": "v1"}),
        ("next-hops", {"vertex": "New York"}, {"vertex": "v1"}),
        ("detour", {"link": "New York->Oslo"}, {"link": "c0-"}),
        ("crossing", {"link": "Oslo--v1"}, {"link": "c0+"}),
        ("what-if", {"circuit": "New York--Oslo"}, {"circuit": "c0"}),
        ("what-if", {"circuit": ["Oslo"]}, {"circuit": ["c0", "c4"]}),
    ],
    ids=str,
)
def test_by_name_and_pasted(db, name, query, named, ids):
    expected = db.query(query, name, **ids)
    assert len(expected)
    assert db.query(query, name, **named).equals(expected)
    pasted = db.cypher(operator_query(query).text, {"network": name, **named})
    assert pasted.drop(columns="problem").equals(expected)


def test_an_id_wins_and_every_form_of_fail_is_taken(db, name):
    assert set(db.query("next-hops", name, vertex="v0").link) == {"c0+", "c4-"}
    assert db.query("next-hops", name, vertex="vertex:Oslo").equals(db.query("next-hops", name, vertex="v0"))
    assert db.query("what-if", name, circuit="Oslo - New York").equals(
        db.query("what-if", name, circuit="c0")
    )


@pytest.mark.parametrize(
    ("query", "parameters", "choices"),
    [
        ("next-hops", {"vertex": "Twin"}, "several vertices.* v[34] v[34]"),
        ("detour", {"link": "v2->v3"}, r"several links.* c2\+ c5\+"),
        ("what-if", {"circuit": ["c0", "v3--v2"]}, "several things.* circuit:c[25] circuit:c[25]"),
        ("what-if", {"circuit": ["c0", "Paris"]}, "there is no circuit Paris"),
    ],
)
def test_a_name_that_fits_several_is_never_guessed(db, name, query, parameters, choices):
    with pytest.raises(InputError, match=choices):
        db.query(query, name, **parameters)


def test_fail_knows_a_label_that_was_given_after_the_plan_was_remembered(db):
    name, _ = store(db, NETWORK)
    edit(db, name, "MATCH (v:Vertex {network: $network, id: 'v0'}) SET v.label = 'Bergen'")
    assert db.fail(name, "Bergen--New York").down == ("c0+", "c0-")
    with pytest.raises(InputError, match="Oslo"):
        db.fail(name, "Oslo")
