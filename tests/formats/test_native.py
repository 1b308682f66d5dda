import json

import pytest

from r3graph.errors import InputError
from r3graph.formats.readers.native import save
from r3graph.formats.reading import read
from tests.formats.helpers import LINKS, groups, notes
from tests.support import case_file


@pytest.fixture
def triangle():
    return json.loads(case_file("triangle").read_text())


def test_the_name_is_the_option_else_the_files_own_else_its_stem(write, triangle):
    assert read(write(triangle), name="given").name == "given"
    assert read(write(triangle)).name == "triangle"
    assert read(write(triangle | {"name": None}, "stem.json")).name == "stem"


@pytest.mark.parametrize(
    ("section", "change", "cause"),
    [
        ("links", {"target": "q"}, "'q' is an unknown vertex"),
        ("links", {"target": "a"}, "self-loop"),
        ("links", {"capacity": 0}, "above zero"),
        ("links", {"capacity": -1}, "above zero"),
        ("links", {"capacity": float("nan")}, "finite"),
        ("links", {"capacity": 10**400}, "finite"),
        ("links", {"capacity": 1e-320}, "must lie between"),
        ("links", {"capacity": True}, "finite"),
        ("links", {"capacity": None}, "--default-capacity"),
        ("links", {"source": ["a"]}, "must be text"),
        ("vertices", {"x": 1}, "coordinates"),
        ("demands", {"volume": -1}, "zero or more"),
        ("demands", {"volume": 1e300}, "at most"),
        ("demands", {"source": "q"}, "'q' is an unknown vertex"),
        ("demands", {"source": "b"}, "self-loop"),
    ],
)
def test_a_fault_names_its_place(refusal, triangle, section, change, cause):
    triangle[section][0] |= change
    message = refusal(triangle)
    assert message.startswith(f"input, {section}[0]") and cause in message


def test_duplicate_ids_and_unknown_members(refusal, triangle):
    triangle["links"][1]["id"] = "c1+"
    message = refusal(triangle | {"groups": [{"id": "g", "links": ["q"]}]})
    assert "links[1], link 'c1+': duplicate id" in message
    assert "groups[0], group 'g': 'q' is an unknown link" in message


def test_a_newer_version_is_refused(refusal, triangle):
    assert "version 3 is newer" in refusal(triangle | {"version": 3})


def test_broken_json_and_repeated_keys(refusal):
    assert "line 2, column 1: not valid JSON" in refusal('{"links": [],\nx}')
    assert "the key 'links' appears twice" in refusal('{"links": [], "links": []}')


def test_a_misspelt_key_is_noted(reading, triangle):
    triangle["links"][0]["circut"] = "c9"
    assert "'circut' in links" in notes(reading(triangle))


def test_half_duplex_widens_a_files_own_groups(reading, triangle):
    triangle["groups"] = [{"id": "g", "links": ["c1+"]}]
    assert groups(reading(triangle, half_duplex=True)) == {"g": {"c1+", "c1-"}}


def test_new_demands_retire_what_was_assumed_of_the_old(write, tmp_path):
    save(read(write("from,to\na,b\n"), default_capacity=5), tmp_path / "saved")
    network = read(tmp_path / "saved", demands=write("from,to,volume\na,b,1\n", "traffic"))
    assert network.assumptions == ("Capacities are assumed for all 2 links: 5 each.",)


def test_a_failed_save_leaves_the_old_file(write, tmp_path, monkeypatch):
    path = write(LINKS)

    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(InputError, match="No space left"):
        save(read(path), path)
    assert path.read_text() == LINKS
    assert list(tmp_path.iterdir()) == [path]
