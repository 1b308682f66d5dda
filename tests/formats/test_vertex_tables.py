"""`Transit` marks the gateways, or says who forwards. The network is the line a-b-c-d-e."""

import pytest

from tests.formats.helpers import SURE, TOLD, assumed, notes


@pytest.fixture
def sites(links, write):
    def sites(headers, cells, **options):
        rows = (f"{name},{cell}" for name, cell in zip("abcde", cells.split("|"), strict=True))
        vertices = write("\n".join([f"Site,{headers}", *rows]), "sites")
        return links("From,To,Speed|a,b,1G|b,c,1G|c,d,1G|d,e,1G", vertices=vertices, **options)

    return sites


def roles(result):
    """The gateways, and the vertices that forward nothing."""
    vertices = result.network.vertices
    return (
        "".join(each.id for each in vertices if each.gateway),
        "".join(each.id for each in vertices if not each.transit),
    )


@pytest.mark.parametrize(
    ("headers", "cells", "gateways", "stubs", "is_told"),
    [
        ("Transit", "yes|no|no|no|no", "a", "", SURE),
        ("Transit", "x||||", "a", "", SURE),
        ("Transit", "Cogent|-|none||Telia", "ae", "", SURE),
        ("Transit", "Cogent|no|no|no|no", "a", "", SURE),
        ("Transit", "10G|no|100G|10G|no", "acd", "", SURE),
        ("Transit (Gbps)", "100|0|0|0|40", "ae", "", SURE),
        ("IP transit provider", "Cogent|Telia|Lumen||", "abc", "", SURE),
        ("Transit", "no|yes|yes|yes|no", "", "ae", TOLD),
        ("Transit", "no||||", "", "a", TOLD),
        ("Transit", "no|no|no|no|no", "", "", SURE),
        ("Gateway,Transit", "yes,yes|no,no|no,no|no,no|no,no", "a", "", SURE),
        ("Gateway,Transit", "yes,yes|no,yes|no,yes|no,yes|no,no", "a", "e", TOLD),
        ("gateway,transit", "false,false|true,true|false,false|false,false|false,false", "b", "acde", SURE),
        ("Forwards", "no|yes|yes|yes|yes", "", "a", SURE),
        ("No transit", "yes||||", "", "a", SURE),
        ("Stub", "yes|no|no|no|yes", "", "ae", SURE),
        ("Overload bit", "0|0|0|0|1", "", "e", SURE),
        ("Transit cost", "500||||", "", "", SURE),
    ],
)
def test_the_roles(sites, headers, cells, gateways, stubs, is_told):
    result = sites(headers, cells)
    assert (roles(result), bool(assumed(result))) == ((gateways, stubs), is_told)


def test_few_that_reach_all_others_may_be_the_forwarders(sites):
    assert "--column transit=Transit" in assumed(sites("Transit", "no|yes|no|yes|no"))
    assert "--column transit=Transit" in notes(sites("Transit", "yes|no|no|no|no"))


def test_the_user_decides(sites):
    assert roles(sites("Transit", "no|yes|no|yes|no", column="transit=Transit")) == ("", "ace")
    assert roles(sites("Transit", "no|yes|yes|yes|no", column="gateway=Transit")) == ("bcd", "")
