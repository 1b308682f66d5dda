from tests.formats.helpers import LINKS, SNDLIB, SNDLIB_XML, assumed, capacities, volumes


def test_the_native_form_with_its_unit_modules_and_paths(reading):
    result = reading(SNDLIB)
    assert capacities(result)[::2] == [("a", "b", 10_000), ("b", "c", 20_000)]
    assert volumes(result) == {("a", "b"): 3000, ("a", "c"): 4000}
    # The larger module is the cheaper: 1000 for 4000 Mbit/s.
    assert [link.cost for link in result.network.links[::2]] == [0.25, None]
    assert "one direction for each pair" in assumed(result)


def test_xml_agrees_with_the_native_form(reading):
    assert reading(SNDLIB_XML).network == reading(SNDLIB).network


def test_a_link_with_nothing_installed_has_no_capacity(reading, refusal):
    content = SNDLIB.replace("10.00", "0.00")
    assert "line 12: the capacity is missing" in refusal(content)
    assert capacities(reading(content, default_capacity=5))[0] == ("a", "b", 5)


def test_links_listed_in_both_directions_are_one_circuit(reading):
    network = reading(SNDLIB.replace("L2 ( b c )", "L2 ( b a )")).network
    assert list(network.circuits.values()) == [("L1", "L2")]


def test_a_demand_matrix_in_a_file_of_its_own(reading, refusal):
    matrix = SNDLIB[: SNDLIB.index("LINKS")] + "DEMANDS (\n D ( c b ) 1 0.5 UNLIMITED\n)\n"
    assert volumes(reading(SNDLIB_XML, matrix)) == {("c", "b"): 500}
    assert volumes(reading(LINKS, SNDLIB_XML))["a", "c"] == 4000
    assert "goes with --demands" in refusal(matrix)


def test_a_file_cut_short_and_a_broken_line_are_refused(refusal):
    assert "ends inside its DEMANDS section" in refusal(SNDLIB[: SNDLIB.index("  D2")])
    assert "line 13: not an entry of the LINKS section" in refusal(SNDLIB.replace("( b c )", "( b )"))


def test_the_routing_cost_is_the_metric_and_paths_are_not_confined(reading):
    network = reading(SNDLIB).network
    assert [link.metric for link in network.links] == [7, 7, 9, 9]
    assert "Demands may take any path" in " ".join(network.assumptions)
