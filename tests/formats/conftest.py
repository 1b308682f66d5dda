import json

import pytest

from r3graph.errors import InputError
from r3graph.sources import read_with_notes


@pytest.fixture
def write(tmp_path):
    """Writes text, bytes or JSON to a file whose name gives no hint of its format."""

    def write(content, name="input"):
        if isinstance(content, dict):
            content = json.dumps(content)
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def reading(write):
    def reading(content, demands=None, **options):
        return read_with_notes(write(content), demands=demands and write(demands, "traffic"), **options)

    return reading


@pytest.fixture
def links(reading):
    """Reads a table whose rows are separated by |, with no demands."""
    return lambda text, **options: reading(text.replace("|", "\n"), demand_model="none", **options)


@pytest.fixture
def refusal(reading, tmp_path):
    """The message with which the content is refused, without the folder."""

    def refusal(content, demands=None, **options):
        with pytest.raises(InputError) as caught:
            reading(content, demands, **options)
        return str(caught.value).replace(f"{tmp_path}/", "")

    return refusal
