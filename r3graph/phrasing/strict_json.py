"""JSON that every parser accepts, in ASCII that every terminal can show. What is not finite is null."""

import json
import math
from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

_ROWS_AT_ONCE = 50_000


def dumps(document: object) -> str:
    return json.dumps(plain(document), allow_nan=False)


def pieces(document: Mapping[str, Any]) -> Iterator[str]:
    """The document bit by bit, for DataFrames of millions of rows. Each row has a line."""
    for place, (key, value) in enumerate(document.items()):
        yield f"{',' if place else '{'}\n {dumps(key)}: "
        yield from _rows(value) if _is_frame(value) else [dumps(value)]
    yield "\n}\n"


def plain(value: Any) -> object:
    """Dicts, lists and scalars only. A DataFrame becomes a list of rows."""
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if is_dataclass(value):
        return {field.name: plain(getattr(value, field.name)) for field in fields(value)}
    # pandas' and NumPy's values are known by their looks, so that neither has to be imported.
    if _is_frame(value):
        rows = value.itertuples(index=False, name=None)
        return [dict(zip(value.columns, map(plain, row), strict=True)) for row in rows]
    if type(value).__name__ in ("NAType", "NaTType"):
        return None
    if getattr(value, "ndim", 0) == 1 and value.dtype.kind in "if" and math.isfinite(value.sum()):
        return value.tolist()  # far quicker than number by number
    return plain(value.tolist()) if hasattr(value, "tolist") else str(value)


def _is_frame(value: object) -> bool:
    return hasattr(value, "itertuples")


def _rows(frame: "pd.DataFrame") -> Iterator[str]:
    yield "["
    for start in range(0, len(frame), _ROWS_AT_ONCE):
        columns = []
        for name, column in frame.iloc[start : start + _ROWS_AT_ONCE].items():
            # Ids and fractions repeat, so each is encoded once. A missing value has the code -1.
            codes, values = column.factorize()
            encoded = [f"{dumps(name)}: {dumps(value)}" for value in [*values.tolist(), None]]
            columns.append([encoded[code] for code in codes.tolist()])
        rows = map(", ".join, zip(*columns, strict=True))
        yield ("," if start else "") + "\n  {" + "},\n  {".join(rows) + "}"
    yield "]"
