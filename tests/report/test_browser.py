from dataclasses import replace
from itertools import combinations

import pytest

import r3graph
from r3graph import Demand, Group, Link, Matrix, Network, Srlg, Vertex
from tests.analysis.helpers import build, planned
from tests.report.looking import choose_failure, column, links_with, loads_of, middle_of, shown_loads
from tests.support import shared_file

HOSTILE = [
    "</script><script>alert(1)</script>",
    '"><img src=x onerror=alert(2)>',
    "<!--<script>",
    "{{ 7 * 7 }} &amp; ${alert(3)}",
    "__proto__",
    "\u202eevil\x1b\U0001f4e1",
]


@pytest.mark.slow
def test_clicking_a_circuit_shows_its_detour_and_exactly_what_fail_gives(report):
    plan = r3graph.plan(r3graph.read("example:wireless"))
    network, page, state = plan.network, report(plan), plan.fail("c12")
    spot = middle_of(page, network.arrays.link_number["c12+"])
    page.mouse.click(*spot)
    assert shown_loads(page, network) == loads_of(state)
    assert links_with(page, network, ".down") == {"c12+", "c12-"}
    detour = plan.protection[plan.protection["protects"].isin(state.down)]
    assert links_with(page, network, ".glow") == set(detour["link"])
    radios = state.utilization.query("kind == 'group'").set_index("id")["utilization"] * 100
    shown = {network.groups[group].id: share for group, share in column(page, "radios", 1).items()}
    assert shown == pytest.approx(radios.to_dict(), abs=0.051)
    assert links_with(page, network, ".unprotected") == set(plan.unprotected) != set()
    assert page.locator("#map .radio").count() == len(network.groups)
    page.mouse.click(*spot)
    assert not links_with(page, network, ".down")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "model", "down"),
    [
        ("geant2009", "tight", []),
        ("one-way", "tight", []),
        ("maritime", "paper", []),
        ("ducts", "tight", ["c1"]),
    ],
)
def test_every_circuit_gives_the_loads_of_fail(report, case, model, down):
    plan = r3graph.plan(planned(case).network, model=model, down=down)
    page = report(plan)
    for circuit in plan.network.circuits.keys() - down:
        choose_failure(page, "Circuits", circuit)
        state, words = plan.fail(f"circuit:{circuit}"), page.inner_text("#panel")
        assert shown_loads(page, plan.network) == loads_of(state)
        is_fine = state.guaranteed and not state.overloaded
        assert ("is lost" in words, "bound covers" in words) == (state.lost > 0, is_fine)


@pytest.mark.slow
@pytest.mark.parametrize("model", ["tight", "paper"])
def test_a_pair_shows_its_route_as_planned_and_after_a_failure(report, model):
    plan = planned("maritime", model=model)
    network, page = plan.network, report(plan)
    circuit = next(iter(network.circuits))
    for failed in ([], [circuit]):
        if failed:
            choose_failure(page, "Circuits", circuit)
        for pair, rows in plan.fail(*failed).current.groupby(["origin", "destination"]):
            for end, vertex in zip(("#origin", "#destination"), pair, strict=True):
                page.select_option(end, str(network.arrays.vertex_number[vertex]))
            shown = {network.links[link].id: share for link, share in column(page, "route", 1).items()}
            assert shown == pytest.approx(
                dict(zip(rows["link"], 100 * rows["fraction"], strict=True)), abs=0.051
            )
            assert links_with(page, network, ".glow") == set(rows["link"])


@pytest.mark.slow
def test_a_large_report_never_shows_a_planned_route_under_a_failure(report, monkeypatch):
    monkeypatch.setattr("r3graph.report.map_states._MAX_REROUTED_ROWS", 0)
    page = report(planned("triangle"))
    for control, value in (("#failure", "0"), ("#origin", "0"), ("#destination", "1")):
        page.select_option(control, value)
    assert (page.input_value("#failure"), page.locator("#route").count()) == ("", 1)
    page.select_option("#failure", "0")
    assert (page.input_value("#origin"), page.locator("#route").count()) == ("", 0)


@pytest.mark.slow
def test_colours_follow_the_mode_and_darken_with_the_load(report):
    page = report(r3graph.plan(build({"ab": 10, "bc": 10, "ac": 10}, {"ab": 7, "ba": 12})))

    def colours():
        return [page.get_attribute(f'g[data-link="{link}"] .lane', "stroke") for link in range(6)]

    worst = colours()
    page.locator("#controls").get_by_text("At rest").click()
    legend = page.eval_on_selector_all(
        "#legend .lane", "lanes => lanes.map(lane => lane.getAttribute('stroke'))"
    )
    classes = [
        min(int((share - 1e-3) // 20), 5) if share else 0
        for _, share in sorted(column(page, "loads", 2).items())
    ]
    assert colours() == [legend[each] for each in classes] != worst
    assert legend[5] in worst
    brightness = [
        sum(weight * byte for weight, byte in zip((2, 7, 1), bytes.fromhex(each[1:]), strict=True))
        for each in legend[:5]
    ]
    assert brightness == sorted(brightness, reverse=True)


@pytest.mark.slow
def test_parallel_circuits_and_both_directions_can_be_told_apart(report):
    plan = planned("parallel-pair")
    page = report(plan)
    spots = [complex(*middle_of(page, link)) for link in range(6)]
    assert min(abs(one - other) for one, other in combinations(spots, 2)) > 2
    for link, spot in zip(plan.network.links[::2], spots[::2], strict=True):
        page.mouse.click(spot.real, spot.imag)
        assert links_with(page, plan.network, ".down") == set(plan.network.circuits[link.circuit])


@pytest.mark.slow
def test_dragging_moves_the_map_and_fails_nothing(report):
    page = report(planned("triangle"))
    x, y = middle_of(page, 0)
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 40, y + 10, steps=3)
    page.mouse.up()
    assert middle_of(page, 0) == pytest.approx([x + 40, y + 10], abs=1)
    assert page.input_value("#failure") == ""
    page.click("#zoom-in")
    page.click("#reset")
    assert middle_of(page, 0) == pytest.approx([x, y], abs=1)


def test_hostile_names_stay_text(report):
    ring = list(zip(HOSTILE, HOSTILE[1:] + HOSTILE[:1], strict=True))
    links = [
        Link(f"{a}{sign}", *ends, 10, a) for a, b in ring for sign, ends in (("+", (a, b)), ("-", (b, a)))
    ]
    network = Network(
        HOSTILE[0],
        [Vertex(name) for name in HOSTILE],
        links,
        [Demand(a, b, 1) for a, b in ring],
        groups=[Group(HOSTILE[1], [links[0].id, links[-1].id])],
        srlgs=[Srlg(HOSTILE[2], [link.id for link in links[:4]])],
        matrices=[Matrix(HOSTILE[1], [Demand(HOSTILE[0], HOSTILE[3], 9)])],
        assumptions=HOSTILE,
    )
    page = report(r3graph.plan(network))
    assert page.inner_text("h1").startswith(HOSTILE[0])
    assert page.title().startswith(HOSTILE[0])
    for number, name in enumerate([*HOSTILE[:-1], "\\u202eevil\\x1b\U0001f4e1"]):
        x, y = middle_of(page, 2 * number)
        page.mouse.click(x, y)
        page.mouse.move(x + 0.5, y)
        for place in ("#panel h3", "#tip", "#origin", "#failures", "#assumptions"):
            assert name in page.text_content(place)
    assert (page.locator("img").count(), page.locator("script").count()) == (0, 3)


def test_the_verdict_comes_first_and_every_analysis_follows(report):
    page = report(planned("relay"), target=0.6, max_failures=2)
    assert page.inner_text("body").startswith("relay is OVERLOADED on today's routes")
    assert "relay is NOT certified congestion-free" in page.inner_text("h1")
    assert page.locator("#levels .value").all_text_contents() == ["60.0%", "120.0%", "200.0%"]
    assert page.locator("#levels .series").count() == 3
    assert page.locator("#comparison .value").last.text_content() == "120.0%"
    assert "/radio" in page.inner_text("#limits table")
    assert "falls from 120.0% to 60.0%" in page.inner_text("#upgrade")


@pytest.mark.slow
def test_the_first_page_fits_a_sheet_of_a4_or_letter(report):
    folder = shared_file("operators/isp")
    page = report(
        r3graph.plan(r3graph.read(folder / "circuits-with-counters.csv", vertices=folder / "pops.csv"))
    )
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 718, "height": 980})
    box = page.locator("#overview").bounding_box()
    assert box["y"] + box["height"] < 980 and "For any duct or router" in page.inner_text("#overview")


def test_what_the_time_limit_cuts_short_is_marked(report):
    page = report(planned("ducts"), time_limit=1e-9)
    for place in ("#failures", "#limits", "#levels", "#comparison", "#upgrade"):
        assert "time limit" in page.inner_text(place)
    page.select_option("#failure", "0")
    assert "time limit" in page.inner_text("#panel")
    assert page.locator("#map .down").count() == 0


@pytest.mark.parametrize(
    "network",
    [
        build({"ab": 1}, {}),
        build({"ab": 1, "cd": 1}, {"ac": 1, "xa": 2}),
        replace(build({"ab": 1}, {"ab": 1}), vertices=[Vertex("a", x=3, y=3), Vertex("b", x=3, y=9)]),
    ],
    ids=["no demands", "no paths", "on one meridian"],
)
@pytest.mark.slow
def test_a_degenerate_network_is_drawn(report, network):
    page = report(r3graph.plan(network))
    assert page.locator("#map .label").count() == len(network.vertices)
    assert "NaN" not in page.inner_html("main")


@pytest.mark.slow
def test_a_real_mesh_stays_readable(report):
    plan = planned("mesh-leipzig")
    page = report(plan, time_limit=1)
    boxes = page.eval_on_selector_all("#map .label", "all => all.map(label => label.getBoundingClientRect())")
    assert len(boxes) > 0.8 * len(plan.network.vertices)
    for a, b in combinations(boxes, 2):
        across = min(a["right"], b["right"]) - max(a["left"], b["left"])
        assert min(across, min(a["bottom"], b["bottom"]) - max(a["top"], b["top"])) < 5


@pytest.mark.slow
def test_a_map_of_hundreds_of_vertices_opens_and_zooms_to_a_chosen_circuit(report):
    network = r3graph.read(
        shared_file("samples/zoo/Kdl.graphml"), default_capacity="10G", demand_model="none"
    )
    ids = network.arrays.vertex_ids
    plan = r3graph.plan(replace(network, demands=[Demand(ids[0], ids[400], 100)]), 0)
    page = report(plan, max_failures=0, time_limit=3)
    assert page.locator("#map .vertex").count() == 754
    before = complex(*middle_of(page, 0)) - complex(*middle_of(page, 900))
    page.select_option("#failure", "0")
    assert abs(complex(*middle_of(page, 0)) - complex(*middle_of(page, 900))) > 2 * abs(before)
