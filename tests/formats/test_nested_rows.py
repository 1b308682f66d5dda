"""A bundle that is listed with its members counts once. Rows are separated by | here."""

import pytest

from tests.formats.helpers import SURE, TOLD, assumed, circuit_rates


@pytest.mark.parametrize(
    ("text", "expected", "is_told"),
    [
        (
            "Device,Interface,Neighbor,Neighbor Interface,Speed,Port-channel|a,Po1,b,Po1,20G,"
            "|a,Te1/1,b,Te1/1,10G,Po1|a,Te1/2,b,Te1/2,10G,Po1",
            "ab20000",
            SURE,
        ),
        (
            "Device,Interface,Neighbor,Neighbor Interface,Speed,Channel group"
            "|a,Port-channel1,b,Port-channel1,20G,|a,Te1/1,b,Te1/1,10G,1|a,Te1/2,b,Te1/2,10G,1",
            "ab20000",
            SURE,
        ),
        (
            "Link ID,From,To,Bandwidth,Parent|L1,a,b,30G,|L2,a,b,10G,L1|L3,a,b,10G,L1|L4,b,a,10G,L1",
            "ab30000",
            SURE,
        ),
        ("Circuit,A,Z,Bandwidth,Members|B1,a,b,20G,C1;C2|C1,a,b,10G,|C2,a,b,10G,", "ab20000", SURE),
        ("From,To,Speed,Type|a,b,20G,LAG|a,b,10G,member|a,b,10G,member", "ab20000", SURE),
        (
            "From,To,Speed|a:ae0,b:ae0,20G|a:xe-0/0/0,b:xe-0/0/0,10G|a:xe-0/0/1,b:xe-0/0/1,10G",
            "ab20000",
            SURE,
        ),
        ("ID;Von;Nach;Bandbreite;Gehört zu|B1;a;b;20G;|K1;a;b;10G;B1|K2;a;b;10G;B1", "ab20000", SURE),
        ("ID,From,To,Speed,LAG,Status|B1,a,b,20G,,up|K1,a,b,10G,B1,up|K2,a,b,10G,B1,down", "ab10000", TOLD),
        ("Circuit ID,From,To,Bandwidth,Bearer|W1,a,b,10G,|E1,a,b,2G,W1|E2,a,b,1G,W1", "ab10000", TOLD),
        (
            "Circuit ID,From,To,Bandwidth,Notes|W1,a,b,20G,|E1,a,b,10G,member of W1|E2,a,b,10G,Member of W1",
            "ab20000",
            SURE,
        ),
        (
            "A Device,A Port,B Device,B Port,Speed|a,xe-0/0/0,b,xe-0/0/0,10G"
            "|a,xe-0/0/0.100,b,xe-0/0/0.100,10G",
            "ab10000",
            SURE,
        ),
        (
            "A End,A Port,Z End,Z Port,Speed,Bundle|a,Bundle-Ether10,b,Bundle-Ether10,200G,BE10"
            "|a,Hu0/0/0/0,b,Hu0/0/0/0,100G,BE10|a,Hu0/0/0/1,b,Hu0/0/0/1,100G,BE10",
            "ab200000",
            SURE,
        ),
        (
            "A End,A Port,Z End,Z Port,Speed,LAG|a,ae0,b,ae1,,|a,xe-0/0/0,b,xe-0/0/0,10G,ae0"
            "|a,xe-0/0/1,b,xe-0/0/1,10G,ae0",
            "ab20000",
            SURE,
        ),
        (
            "A End,A Port,Z End,Z Port,Speed,A LAG,Z LAG|a,ae0,b,ae1,20G,,"
            "|a,xe-0/0/0,b,xe-0/0/0,10G,ae0,ae1|a,xe-0/0/1,b,xe-0/0/1,10G,ae0,ae1",
            "ab20000",
            SURE,
        ),
        (
            "Device,Interface,Neighbor,Speed,Member of|a,ae0,b,20G,|a,xe-0/0/0,b,10G,ae0"
            "|a,xe-0/0/1,b,10G,ae0|b,ae3,a,20G,|b,xe-0/0/0,a,10G,ae3|b,xe-0/0/1,a,10G,ae3",
            "ab20000",
            SURE,
        ),
        ("No,From,To,Capacity,Part of|1,a,b,20G,|2,a,b,10G,1|3,a,b,10G,1", "ab20000", SURE),
        (
            "Name,From,To,Capacity,Parent circuit|North wave,a,b,100G,|Cust 1,a,b,10G,North wave",
            "ab100000",
            TOLD,
        ),
        ("Ref,From,To,Capacity,Carried over|W-1,a,b,10G,|V-1,a,b,1G,W-1", "ab10000", TOLD),
    ],
)
def test_the_circuits(links, text, expected, is_told):
    result = links(text)
    assert (circuit_rates(result), bool(assumed(result))) == (expected, is_told)


def test_a_service_does_not_narrow_the_bundle_that_carries_it(links):
    result = links("From,To,Speed|a:ae0,b:ae0,20G|a:ae0.100,b:ae0.100,2G")
    assert circuit_rates(result) == "ab20000"


def test_a_description_of_the_far_port_names_no_other_circuit(links):
    result = links("Device,Interface,Neighbor,Speed,Description|a,Gi0/1,b,1G,to Gi0/2|b,Gi0/2,a,1G,to Gi0/1")
    assert (circuit_rates(result), assumed(result)) == ("ab1000", "")


def test_a_bundle_has_its_members_risks(links):
    result = links("ID,From,To,Speed,LAG,Duct|B,a,b,2G,,|K1,a,b,1G,B,D1|K2,a,b,1G,B,D2")
    assert {srlg.id: srlg.links for srlg in result.network.srlgs} == {"D1": ("B+", "B-"), "D2": ("B+", "B-")}


def test_a_remark_can_share_a_risk(links):
    (srlg,) = links("ID,From,To,Speed,Notes|W1,a,b,1G,|W2,a,c,1G,in the same duct as W1.").network.srlgs
    assert srlg.links == ("W1+", "W1-", "W2+", "W2-")


@pytest.mark.parametrize(("ids", "is_told"), [("h7 h9", SURE), ("1 2", TOLD), ("x-y y-x", TOLD)])
def test_opposite_rows_with_names_of_their_own_are_two_circuits(links, ids, is_told):
    out, back = ids.split()
    result = links(f"ID,From,To,Speed|{out},a,b,1G|{back},b,a,1G|k1,b,c,1G|k2,c,a,1G")
    assert (len(result.network.circuits), bool(assumed(result))) == (4, is_told)
