"""The files of cypher/. Those at its top level are the operators' queries."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from r3graph.errors import InputError

_PACKAGE = Path(__file__).resolve().parents[2]
# The wheel carries the folder inside the package, and a checkout has it beside the package.
FOLDER = _PACKAGE / "cypher" if (_PACKAGE / "cypher").is_dir() else _PACKAGE.parent / "cypher"
# A parameter is declared in the opening comment, as `// $name: meaning` or `// $name = 10: meaning`.
_PARAMETER = re.compile(r"^// \$(\w+)(?: = (\S+))?: ", re.MULTILINE)
_LARGEST_COUNT = 2**31 - 1
CHECK = re.compile(r"// BEGIN CHECK.*// END CHECK", re.DOTALL)
# After a query's name: its own logic alone, for a caller that runs the check beside it.
UNCHECKED = " without its check"
REPEATABLE = frozenset(["circuit"])

ParameterValue = str | int | list[str]


@dataclass(frozen=True)
class Query:
    """An operator's query. `parameters` are those besides `network`, with a default or None if required."""

    name: str
    summary: str
    parameters: Mapping[str, str | int | None]
    text: str

    def bind(self, given: Mapping[str, object]) -> dict[str, ParameterValue]:
        """A value for every parameter. Text becomes a number where the default is one."""
        if unknown := sorted(given.keys() - self.parameters.keys()):
            takes = ", ".join(self.parameters) or "none"
            raise InputError(f"query {self.name!r} has no parameter {unknown[0]!r}: it takes {takes}")
        return {name: self._convert(name, given.get(name, value)) for name, value in self.parameters.items()}

    def _convert(self, name: str, value: object) -> ParameterValue:
        if name in REPEATABLE and isinstance(value, list | tuple | set | frozenset):
            return list(map(str, value))
        if value is None:
            raise InputError(f"query {self.name!r} needs the parameter {name!r}")
        if not isinstance(self.parameters[name], int):
            return str(value)
        if not re.fullmatch(r"[0-9]{1,18}", str(value)):
            raise InputError(f"{name!r} of query {self.name!r} must be a whole number from 0, not {value!r}")
        return min(int(str(value)), _LARGEST_COUNT)


@cache
def statement(name: str) -> str:
    """The text of a file, by its path below cypher/ without the suffix."""
    if name.endswith(UNCHECKED):
        return CHECK.sub("WITH *, null AS misfit", statement(name.removesuffix(UNCHECKED)))
    return (FOLDER / f"{name}.cypher").read_text(encoding="utf-8")


def operator_queries() -> list[Query]:
    return [_describe(path.stem) for path in sorted(FOLDER.glob("*.cypher"))]


def operator_query(name: str) -> Query:
    queries = {query.name: query for query in operator_queries()}
    if name not in queries:
        raise InputError(f"there is no query {name!r}: choose from {', '.join(queries)}")
    return queries[name]


def _describe(name: str) -> Query:
    text = statement(name)
    declared = _PARAMETER.findall(text)
    parameters = {key: json.loads(default or "null") for key, default in declared if key != "network"}
    return Query(name, text.splitlines()[0].removeprefix("// "), parameters, text)
