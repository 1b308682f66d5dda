"""JSON, parsed within the limits."""

import json
from collections import Counter
from typing import Any

from r3graph.formats.notes_and_faults import Log, shown
from r3graph.formats.syntax.size_limits import MAX_DEPTH, TOO_DEEP
from r3graph.formats.values.records import Record


def parse_json(text: str, log: Log) -> Record:
    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        values = dict(pairs)
        if len(values) < len(pairs):
            key = Counter(key for key, _ in pairs).most_common(1)[0][0]
            log.fault("", f"the key {shown(key)} appears twice in the object that starts {shown(pairs[0])}")
        return values

    try:
        document = json.loads(text, object_pairs_hook=unique)
    except json.JSONDecodeError as error:
        log.refuse(f"line {error.lineno}, column {error.colno}", f"not valid JSON: {error.msg}")
    except RecursionError:
        log.refuse("", TOO_DEEP)
    except ValueError:
        log.refuse("", "a number has thousands of digits")
    if not isinstance(document, dict):
        log.refuse("", "a JSON network is an object, such as one with 'vertices' and 'links', not a list")
    level: list[Any] = [document]
    for _ in range(MAX_DEPTH):
        level = [
            child
            for parent in level
            for child in (parent.values() if type(parent) is dict else parent)
            if type(child) is dict or type(child) is list
        ]
    if level:
        log.refuse("", TOO_DEEP)
    return Record(document, "", log)
