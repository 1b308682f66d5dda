import pandas as pd
import pytest

from r3graph.errors import InputError
from r3graph.formats.candidates import read_candidates
from r3graph.network.model import Network
from r3graph.network.parts import Link, Srlg, Vertex

NETWORK = Network(
    "net",
    [Vertex("a", label="Paris"), Vertex("b"), Vertex("c")],
    [Link("c1+", "a", "b", 1, "c1")],
    srlgs=[Srlg("Duct 7", ["c1+"])],
)


def test_each_row_is_a_circuit_with_its_whole_price(write):
    content = "From,To,Speed,Build cost,Status,Duct\nParis,c,10G,12k,Planned,duct-7\nc,a,1G,,Ordered,\n"
    first, second = read_candidates(write(content), NETWORK)[0]
    assert first.links == (Link("new1+", "a", "c", 1e4, "new1"), Link("new1-", "c", "a", 1e4, "new1"))
    assert (first.cost, first.srlgs, second.id, second.cost) == (12_000, ("Duct 7",), "new2", None)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (["x", "a", "q", 1], "'q' is an unknown"),
        (["c1", "a", "b", 1], "already"),
        (["x", "a", "b", 0], "zero"),
    ],
)
def test_a_faulty_candidate_names_its_row(row, cause):
    with pytest.raises(InputError, match=f"candidates, row 0: .*{cause}"):
        read_candidates(pd.DataFrame([row], columns=["id", "from", "to", "capacity"]), NETWORK)


def test_a_named_column_must_exist(write):
    with pytest.raises(InputError, match="no one column 'Capex'"):
        read_candidates(write("from,to,capacity\na,b,1"), NETWORK, columns=["cost=Capex"])
