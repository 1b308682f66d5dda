"""What can be named as a source, and the options that go with it."""

import argparse
from dataclasses import fields, replace

import pytest

from r3graph.cli.source_options import add_source_options, given_source_options, read_source
from r3graph.errors import InputError
from r3graph.formats.options import Options
from r3graph.formats.reading import looks_like_source, read
from r3graph.network.demand_models import pagerank_scale
from r3graph.planning.planner import plan
from tests.formats.helpers import GML, LINKS
from tests.support import case_file


def test_topohub_brings_its_demands_and_says_that_capacities_are_assumed():
    network = read("topohub:sndlib/geant")
    assert (network.name, len(network.vertices), len(network.circuits)) == ("geant", 22, 36)
    assert sum(demand.volume for demand in network.demands) == 2_999_992
    assert "Capacities are assumed for all 72 links" in " ".join(network.assumptions)
    assert 0.1 < plan(network, failures=1).bound < 1


def test_topohub_with_a_capacity_and_no_demands():
    network = read("topohub:gabriel/10/0", default_capacity=7)
    assert network.name == "gabriel-10-0"
    assert {link.capacity for link in network.links} == {7}
    assert pagerank_scale(network)


def test_the_wireless_example_has_the_papers_shape_and_one_bottleneck():
    network = read("example:wireless")
    assert (len(network.vertices), len(network.links)) == (34, 104)
    assert {link.capacity for link in network.links} == {0.1, 1, 10, 100}
    links = {link.id: link for link in network.links}
    for group in network.groups:
        assert len({(links[link].source, links[link].capacity) for link in group.links}) == 1
    assert "stand-in" in network.assumptions[0]

    relay = {"air-4", "air-5"}
    wider = [
        replace(link, capacity=10) if {link.source, link.target} == relay else link for link in network.links
    ]
    assert plan(replace(network, links=wider), failures=1).bound < plan(network, failures=1).bound / 2


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("topohub:geant", "Try topohub:sndlib/geant"),
        ("topohub:../data/sndlib/geant", "has no topology"),
        ("example:wired", "choose from wireless"),
        ("absent.csv", "absent.csv: no such file"),
        (".", "cannot be read"),
    ],
)
def test_a_source_that_is_not_there(source, cause):
    with pytest.raises(InputError, match=cause):
        read(source)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (" \n", "the file is empty"),
        ("a,b,10\n", "needs a header such as source, target, capacity"),
        (b"\xd0\xcf\x11\xe0", "save it as xlsx or CSV"),
        ("<html></html>", "neither GraphML nor SNDlib"),
        ("graph [ node [ id 1 ] edge [ source 1 target 1 ] ]", "no link is left"),
        ('{"tasks": []}', "this JSON is no network"),
    ],
)
def test_a_file_that_is_no_network(refusal, content, cause):
    assert cause in refusal(content)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"default_capacity": 0}, "--default-capacity must be a finite number above zero"),
        ({"default_capacity": "fast"}, "--default-capacity must be"),
        ({"rate_unit": "km"}, "--rate-unit must be"),
        ({"direction": "up"}, "--direction must be one of"),
        ({"encoding": "runes"}, "unknown encoding"),
        ({"utilization": float("nan")}, "--utilization must be"),
        ({"utilization": 0.3, "demand_scale": 2}, "not both"),
        ({"demands": LINKS, "demand_model": "uniform"}, "not both"),
        ({"sheet": "Links"}, "--sheet goes with a workbook"),
        ({"name": ""}, "the name is empty"),
    ],
)
def test_bad_options(refusal, options, cause):
    assert cause in refusal(GML, **options)


def test_a_source_is_told_from_a_stored_networks_name(write, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    write(LINKS, "present")
    (tmp_path / "folder").mkdir()
    sources = ["present", "absent.CSV", "./absent", "folder/absent", "topohub:x", "example:x"]
    names = ["geant", "folder", "core v1.2", "east/west", "x" * 5000, "a\0b"]
    assert [text for text in sources + names if looks_like_source(text)] == sources


def test_the_command_line_has_every_option(write):
    parser = argparse.ArgumentParser()
    add_source_options(parser)
    assert set(vars(parser.parse_args([]))) == {"demands", *(field.name for field in fields(Options))} - {
        "columns",
        "best_utilization",
        "with_estimate",
        "agreement",
    }
    assert given_source_options(parser.parse_args([])) == {}
    args = parser.parse_args(["--default-capacity", "1G", "--gateway", "a", "--demand-model", "gateway"])
    assert list(given_source_options(args)) == ["--default-capacity", "--demand-model", "--gateway"]
    network = read_source(str(write("from,to\na,b\nb,c\n")), args).network
    assert (network.links[0].capacity, len(network.demands)) == (1000, 4)


@pytest.mark.parametrize(
    "source", ["topohub:sndlib/polska", case_file("hub-radios")], ids=["topohub", "native"]
)
def test_the_rate_unit_applies_to_capacities_and_demands_alike(source):
    bare, in_gbps = read(source), read(source, rate_unit="Gbps")
    assert in_gbps.links[0].capacity == pytest.approx(1000 * bare.links[0].capacity)
    assert plan(in_gbps, 0).bound == pytest.approx(plan(bare, 0).bound, rel=1e-5)
