"""What Neo4j returns, as a DataFrame of plain values."""

from typing import TYPE_CHECKING, Any

from neo4j import graph, spatial, time, vector

from r3graph.store.driver.client import ResultTable

if TYPE_CHECKING:
    import pandas as pd


def to_frame(table: ResultTable) -> "pd.DataFrame":
    import pandas as pd

    names, rows = table
    columns = {}
    for place, name in enumerate(names):
        values = [plain(row[place]) for row in rows]
        # pandas would turn whole numbers beside a null into floats, and a null beside text into NaN.
        kinds = set(map(type, values))
        is_uniform = len(kinds) == 1 or kinds == {float, type(None)}
        columns[name] = pd.Series(values, dtype=None if is_uniform else object)
    return pd.DataFrame(columns)


def plain(value: Any) -> Any:
    """A value that JSON can hold. A node or relationship becomes its properties, and a path a list."""
    if isinstance(value, graph.Path):
        steps = zip(value.relationships, value.nodes[1:], strict=True)
        return plain([value.start_node, *(part for step in steps for part in step)])
    if isinstance(value, graph.Entity | dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, time.Date | time.Time | time.DateTime | time.Duration):
        return value.iso_format()
    if isinstance(value, vector.Vector):
        return value.to_native()
    if isinstance(value, list | spatial.Point | bytes | bytearray):
        return [plain(item) for item in value]
    return value
