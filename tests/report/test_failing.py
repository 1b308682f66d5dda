"""Whatever is failed on the page, and however, it shows the loads of `fail`."""

from dataclasses import replace

import networkx as nx
import pytest

import r3graph
from r3graph import Demand, Group, Matrix, Srlg
from r3graph.network.demand_models import with_demands
from tests.analysis.helpers import build, planned
from tests.report.looking import column, links_with, loads_of, middle_of, shown_loads

SQUARE = {"ab": 10, "bc": 11, "cd": 13, "ad": 17, "ac": 7, "de": 5}
DEMANDS = {"ac": 6, "bd": 4, "ca": 3, "eb": 1}


def square():
    return build(
        SQUARE,
        DEMANDS,
        groups=[Group("mast", ["ab+", "ac+"], 20)],
        srlgs=[Srlg("bridge", ["bc+", "bc-", "ac+", "ac-"])],
    )


def shortest_path_loads(network, down):
    """By NetworkX. The capacities of `SQUARE` leave no ties."""
    graph, loads = nx.DiGraph(), {link.id: 0 for link in network.links if link.id not in down}
    graph.add_nodes_from(vertex.id for vertex in network.vertices)
    for link in network.links:
        if link.id not in down:
            graph.add_edge(link.source, link.target, id=link.id, weight=1 / link.capacity)
    for demand in network.demands:
        if nx.has_path(graph, demand.source, demand.target):
            path = nx.dijkstra_path(graph, demand.source, demand.target)
            for edge in nx.utils.pairwise(path):
                loads[graph.edges[edge]["id"]] += demand.volume
    return loads


def click_radio(page):
    """A radio is a ring round its router."""
    box = page.locator("#map .radio").bounding_box()
    page.locator("#map .radio").click(position={"x": 3, "y": box["height"] / 2})


@pytest.mark.parametrize("vertex_failures", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_a_click_fails_a_router_a_duct_or_a_radio_with_shortest_paths_beside(report, vertex_failures):
    plan = r3graph.plan(square(), vertex_failures=vertex_failures)
    network, page = plan.network, report(plan)
    clicks = {
        "vertex:d": page.locator("#map .vertex").nth(3).click,
        "srlg:bridge": page.locator("#map .duct").first.click,
        "group:mast": lambda: click_radio(page),
    }
    for name, click in clicks.items():
        click()
        state, words = plan.fail(name), page.inner_text("#panel")
        assert shown_loads(page, network) == loads_of(state)
        assert links_with(page, network, ".down") == set(state.down)
        assert ("is lost" in words, "new tables" in words) == (state.lost > 0, state.needs_new_tables)
        assert page.locator("#map .stranded").count() == (name == "vertex:d")
        expected = shortest_path_loads(network, state.down)
        beside = {network.links[link]: share for link, share in column(page, "loads", 3).items()}
        for link, share in beside.items():
            assert share == pytest.approx(100 * expected[link.id] / link.capacity, abs=0.051)
        page.locator("#controls").get_by_text("Shortest paths").click()
        assert shown_loads(page, network) == pytest.approx(expected)
        page.click("#reset")


@pytest.mark.slow
@pytest.mark.parametrize("options", [{"failures": 2, "limit": 0.7}, {"failures": 2, "unit": "srlg"}], ids=str)
def test_every_row_of_the_table_shows_its_scenario(report, options):
    plan = r3graph.plan(square(), **options)
    network, page, sizes = plan.network, report(plan, max_failures=2), set()
    assert ("exception" in page.inner_text("#panel")) == bool(plan.exceptions)
    kinds = {"circuit": "circuit", "router": "vertex", "duct": "srlg", "radio": "group"}
    for row in page.locator("#failures tbody tr").all():
        row.dispatch_event("click")
        down, peak, *_, repair = row.inner_text().split("\t")
        things = [thing.split() for thing in down.lower().split(" and ")]
        state = plan.fail(*(f"{kinds[words[0]]}:{words[1]}" for words in things))
        assert shown_loads(page, network) == loads_of(state)
        assert float(peak.rstrip("%")) == pytest.approx(100 * state.max_utilization, abs=0.051)
        assert (repair == "by themselves") != state.needs_new_tables
        sizes.add(len(things))
    assert sizes == {1, 2}
    assert page.locator("#failures tbody tr", has_text="an exception").count() == len(plan.exceptions)
    assert bool(plan.exceptions) == ("limit" in options)


@pytest.mark.slow
def test_a_double_failure_is_found_in_the_table_or_by_shift_click(report):
    plan = r3graph.plan(square())
    network, page = plan.network, report(plan, max_failures=2)
    page.get_by_text("Several at once").click()
    page.fill("#search", "(A - B) and circuit cd")
    page.locator("#failures tbody tr:visible").click()
    assert shown_loads(page, network) == loads_of(plan.fail("ab", "cd"))
    page.keyboard.down("Shift")
    for link in ("cd+", "ad+"):
        page.mouse.click(*middle_of(page, network.arrays.link_number[link]))
    assert shown_loads(page, network) == loads_of(plan.fail("ab", "ad"))
    page.locator("#map .vertex").nth(2).click()
    assert "nothing was worked out" in page.inner_text("#panel")
    assert not links_with(page, network, ".down")


def test_a_tooltip_goes_when_its_figures_do(report):
    page = report(r3graph.plan(replace(planned("triangle").network, in_mbps=True)))
    x, y = middle_of(page, 0)
    changes = [
        lambda: page.mouse.click(x, y),
        lambda: page.select_option("#failure", ""),
        lambda: page.dispatch_event("#zoom-in", "click"),
    ]
    for change in changes:
        page.mouse.move(x + 0.5, y)
        page.mouse.move(x, y)
        assert page.is_visible("#tip")
        before = page.inner_text("#tip")
        change()
        assert page.is_hidden("#tip")
    assert "of 10 Mbit/s" in before


@pytest.mark.slow
def test_gateways_are_marked_and_the_internet_cannot_be_failed(report):
    network = square()
    vertices = [replace(vertex, gateway=vertex.id in "ac") for vertex in network.vertices]
    plan = r3graph.plan(with_demands(replace(network, vertices=vertices), "internet"))
    page = report(plan)
    assert page.locator("#map .gateway").count() == 2
    assert "gateway" in page.inner_text("#legend")
    page.click("#map .hub")
    assert page.locator("#map .down").count() == 0
    assert "Internet" not in page.inner_text("#failure")
    page.locator("#map .gateway").first.click()
    assert shown_loads(page, plan.network) == loads_of(plan.fail("vertex:a"))


@pytest.mark.slow
def test_an_overload_in_another_matrix_is_not_hidden(report):
    network = build(
        {"ab": 10, "bc": 10, "ac": 10}, {"ab": 2}, matrices=[Matrix("peak", [Demand("a", "b", 15)])]
    )
    page = report(r3graph.plan(network))
    row = page.locator("#failures tbody tr").first
    assert "20.0%; 150.0% in another matrix" in row.inner_text()
    row.click()
    assert page.inner_text("#beside").count("150.0% in another matrix") == 2
    assert "the network is overloaded" in page.inner_text("#panel")
