"""Tables as planners type them give the right bound, or a question that names the cause."""

import csv
from pathlib import Path

import pandas as pd
import pytest

import r3graph
from tests.formats.helpers import workbook

TRAPS = Path(__file__).parent / "traps"
CASES = {row["case"]: row for row in csv.DictReader((TRAPS / "expected.csv").read_text().splitlines())}


def as_csv(name, write):
    return r3graph.read(TRAPS / f"{name}.csv", demands=TRAPS / f"{name}-demands.csv")


def as_workbook(name, write):
    def rows(file):
        lines = csv.reader((TRAPS / f"{file}.csv").read_text().splitlines())
        return [[int(cell) if cell.isdigit() else cell or None for cell in line] for line in lines]

    return r3graph.read(write(workbook(Links=rows(name), Demands=rows(f"{name}-demands"))))


def as_frames(name, write):
    return r3graph.from_frames(*(pd.read_csv(TRAPS / f"{file}.csv") for file in (name, f"{name}-demands")))


@pytest.mark.parametrize("name", [name for name, case in CASES.items() if case["bound"]])
def test_the_bound_is_right(name, write):
    network = as_csv(name, write)
    assert r3graph.plan(network, unit=CASES[name]["unit"]).bound == pytest.approx(
        float(CASES[name]["bound"]), rel=2e-3
    )
    for other in (as_workbook(name, write), as_frames(name, write)):
        assert (other.links, other.srlgs, other.demands) == (network.links, network.srlgs, network.demands)


@pytest.mark.parametrize("form", [as_csv, as_workbook, as_frames])
def test_packets_are_refused_with_the_option(form, write):
    with pytest.raises(r3graph.InputError, match=r"pps.*--column 'volume=Traffic \(pps\)'"):
        form("packets", write)


def test_netbox_cables_join_devices_and_not_ports(write):
    demands = write("source,target,volume\nalba,brio,8G")
    network = r3graph.read(TRAPS / "netbox-cables.csv", demands=demands, default_capacity="10G")
    assert (len(network.vertices), len(network.circuits)) == (3, 3)
    assert r3graph.plan(network).bound == pytest.approx(0.8)
