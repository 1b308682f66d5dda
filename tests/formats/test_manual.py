"""The examples in docs/formats.md and its pages work."""

import argparse
import re

import pytest

from r3graph.cli.source_options import add_source_options
from tests.support import ROOT

MANUAL = (ROOT / "docs" / "formats.md").read_text(encoding="utf-8")
PAGES = "".join(
    (ROOT / "docs" / "formats" / f"{page}.md").read_text(encoding="utf-8")
    for page in ("tables", "demands", "graphs", "libraries", "native", "python-objects")
)


def examples(languages):
    return re.findall(rf"^```(?:{languages})\n(.*?)^```", PAGES, re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("content", examples("json|xml|text"), ids=lambda content: content[:12])
def test_each_format(reading, content):
    network = reading(content, default_capacity=50).network
    assert (len(network.vertices), len(network.links), len(network.circuits)) == (2, 2, 1)


def test_the_tables(reading):
    links, *demands = examples("csv")
    assert [reading(links, each).network.demands[0].volume for each in demands] == [1500, 1500]


def test_the_python():
    names = {}
    exec(examples("python")[0], names)
    assert len(names["busier"].demands) == 6


def test_every_flag_is_explained():
    parser = argparse.ArgumentParser(add_help=False)
    add_source_options(parser)
    assert set(re.findall(r"--[a-z-]+", parser.format_usage())) == set(
        re.findall(r"\n\| `(--[a-z-]+)", MANUAL)
    )
