import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from r3graph.formats.values.numbers import Notation, parse_rate


@pytest.mark.parametrize(
    ("text", "mbps"),
    [
        ("10G", 10_000),
        ("1.1 g", 1100),
        ("100 Mbps", 100),
        ("100 MBPS", 100),
        ("2,5 Gbit/s", 2500),
        ("64 kb/s", 0.064),
        ("1e9 bit/s", 1000),
        ("10GbE", 10_000),
        ("4x10G", 40_000),
        ("1 Mbyte/s", 8),
        ("1\u00a0000 Mbit/s", 1000),
        ("1,000,000 kbps", 1000),
        ("STM-16", 2488.32),
        ("E1", 2.048),
    ],
)
def test_rates_are_converted_to_megabits(text, mbps):
    assert parse_rate(text, Notation()) == (mbps, True)


@pytest.mark.parametrize(
    "text", ["nan", "inf", "1e999", "1,2,3", "1 0", "10 km", "10 MB/s", "10²", "1_000", "."]
)
def test_what_is_not_plainly_a_rate_is_refused(text):
    with pytest.raises(ValueError, match=r"must be|ambiguous"):
        parse_rate(text, Notation())


@settings(derandomize=True, deadline=None)
@given(st.integers(0, 10**12), st.sampled_from([".,", ",.", ", ", ".'"]), st.integers(0, 4))
def test_a_declared_notation_reads_what_it_writes(digits, marks, places):
    value = digits / 10**places
    text = f"{value:,.{places}f}".translate(str.maketrans(".,", marks))
    assert parse_rate(text, Notation.declared(marks[0])) == (value, False)
