import io

import pandas as pd
import pytest

from r3graph import InputError
from r3graph.formats.syntax.csv_output import write_csv
from r3graph.routers.linux.address_table import blank_table, read_addresses
from tests.support import two_way

NETWORK = two_way({"ab": 10, "bc": 10}, {"ac": 1})
TABLE = """\
router,link,interface,neighbour,prefix
a,,,,192.0.2.0/25 2001:db8:a::/48
a,ab+,eth1,198.51.100.2,
b,ab-,eth1,198.51.100.1,
b,bc+,eth2.7,fe80::c,
c,bc-,wlan0,fe80::b,
c,,,,192.0.2.128/25
"""


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "addresses.csv").write_bytes(text.encode(encoding))
        return read_addresses(tmp_path / "addresses.csv", NETWORK)

    return read


def test_a_table_gives_ports_and_prefixes(read):
    addresses = read(TABLE)
    assert (addresses.ports["bc+"].interface, str(addresses.ports["bc+"].neighbour)) == ("eth2.7", "fe80::c")
    assert list(map(str, addresses.prefixes["a"])) == ["192.0.2.0/25", "2001:db8:a::/48"]
    assert (addresses.prefixes["b"], addresses.interfaces["b"], addresses.mtu) == (
        (),
        ("eth1", "eth2.7"),
        1500,
    )


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (TABLE.replace(",", ";").replace("\n", "\r\n"), "utf-8-sig"),
        (TABLE.replace(",", "\t"), "utf-16"),
        (
            "Our routers\n\n" + TABLE.replace("router,", "Router, ").replace("neighbour", "Neighbor address"),
            "utf-8",
        ),
        (TABLE.replace("ab+", "ab").replace("ab-", "ab"), "utf-8"),
        (
            TABLE.replace("link", "to")
            .replace("ab+", "b")
            .replace("ab-", "a")
            .replace("bc+", "c")
            .replace("bc-", "b"),
            "utf-8",
        ),
        (TABLE.replace("/25 2001", "/25, 2001"), "utf-8"),
        (TABLE.replace("100.2,", "100.2/30,").replace("fe80::c", "fe80::c%eth2;reboot"), "utf-8"),
    ],
)
def test_other_ways_to_write_it(read, text, encoding):
    assert read(text, encoding) == read(TABLE)


def test_frames_and_workbooks(read, tmp_path):
    frame = pd.read_csv(io.StringIO(TABLE))
    with pd.ExcelWriter(tmp_path / "addresses.xlsx") as book:
        frame.dropna(subset="link").drop(columns="prefix").to_excel(book, sheet_name="links", index=False)
        frame.dropna(subset="prefix")[["router", "prefix"]].to_excel(book, sheet_name="prefixes", index=False)
    assert (
        read_addresses(frame, NETWORK) == read_addresses(tmp_path / "addresses.xlsx", NETWORK) == read(TABLE)
    )


def test_the_smallest_mtu_counts(read):
    assert read(TABLE.replace("prefix", "prefix,mtu").replace("fe80::b,", "fe80::b,,1420.0")).mtu == 1420


def test_all_that_is_missing_is_named(read):
    with pytest.raises(InputError) as caught:
        read("\n".join(line for line in TABLE.splitlines() if not line.startswith(("b,bc", "c,,"))))
    assert "router 'b' needs an interface and a neighbour for 'bc+'" in str(caught.value)
    assert "router 'c' has traffic, but no prefix" in str(caught.value)
    blank = io.StringIO()
    write_csv(blank_table(NETWORK), blank)
    with pytest.raises(
        InputError, match=r"row 3: link 'ab\+' of router 'a' has no interface and no neighbour"
    ):
        read(blank.getvalue())


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ("wlan0", "$(reboot)", r"row 6: '\$\(reboot\)' is no link's interface"),
        ("wlan0", "all", "row 6: 'all' is no link's interface"),
        ("fe80::b", "b.example", "row 6: the neighbour must be an IPv4 or IPv6 address"),
        ("c,bc-", "c,ab+", r"row 6: router 'c' has no link 'ab\+'"),
        ("c,,", "d,,", "row 7: network 'small' has no vertex 'd'"),
        ("192.0.2.128/25", "192.0.2.129/25", "write 192.0.2.128/25"),
        ("192.0.2.128/25", "192.0.2.0/25", "behind router 'a' already"),
        ("192.0.2.128/25", "240.1.0.0/16", "where the tunnels end"),
        ("192.0.2.128/25", "fe80::%`id`/64", "a prefix looks like"),
        ("router,", "who,", "no header was found"),
    ],
)
def test_faults_name_their_place(read, right, wrong, message):
    with pytest.raises(InputError, match=message):
        read(TABLE.replace(right, wrong))
