from r3graph.formats.reading import read_with_notes
from tests.formats.helpers import LINKS, REPETITA, REPETITA_DEMANDS, notes, volumes


def test_arcs_are_paired_wherever_they_stand(reading):
    network = reading(REPETITA).network
    assert list(network.circuits.values()) == [("e0", "e2"), ("e1", "e3")]
    assert [(link.source, link.capacity, link.metric) for link in network.links[:2]] == [
        ("a", 1000, 10),
        ("b", 500, 30),
    ]


def test_demands_name_vertices_by_position(reading):
    assert volumes(reading(REPETITA, REPETITA_DEMANDS)) == {("a", "c"): 1.5}
    assert volumes(reading(LINKS, REPETITA_DEMANDS)) == {("a", "c"): 1.5}


def test_demands_beside_the_graph_are_found(write):
    write(REPETITA_DEMANDS, "net[1].0000.demands")
    result = read_with_notes(write(REPETITA, "net[1].graph"))
    assert volumes(result) == {("a", "c"): 1.5}
    assert "found beside the graph" in notes(result)
    write(REPETITA_DEMANDS, "net[1].0001.demands")
    assert "first of 2 matrices" in read_with_notes(write(REPETITA, "net[1].graph")).network.assumptions[0]


def test_a_wrong_count_or_position_is_refused(refusal):
    assert "line 7: EDGES announces 5 entries, but 4 follow" in refusal(
        REPETITA.replace("EDGES 4", "EDGES 5")
    )
    assert "line 4: the target '3' is an unknown" in refusal(REPETITA, REPETITA_DEMANDS.replace("0 2", "0 3"))
