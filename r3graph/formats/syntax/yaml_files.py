"""YAML as plain dictionaries, lists and text. No tag is ever run, and aliases cannot blow it up."""

from dataclasses import dataclass, field
from typing import Any

import yaml

from r3graph.formats.notes_and_faults import Log, shown
from r3graph.formats.syntax.size_limits import MAX_DEPTH, TOO_DEEP

_MOST_REPEATED = 1_000_000
_NULL = ("", "~", "null")


@dataclass
class _Node:
    anchor: str | None = None
    items: list[Any] = field(default_factory=list)  # of a mapping, keys and values in turn
    size: int = 1  # in values, with all aliases written out
    depth: int = 0


def parse_yaml(text: str, log: Log) -> Any:
    """The first document. Scalars stay text, so that a vertex `no` or `010` keeps its name."""
    stack = [_Node()]
    anchors: dict[str | None, tuple[Any, _Node]] = {}
    try:
        for event in yaml.parse(text, Loader=getattr(yaml, "CBaseLoader", yaml.BaseLoader)):
            place = f"line {event.start_mark.line + 1}" if event.start_mark else ""
            value: Any
            if isinstance(event, yaml.CollectionStartEvent):
                if len(stack) > MAX_DEPTH:
                    log.refuse(place, TOO_DEEP)
                stack.append(_Node(event.anchor))
                continue
            if isinstance(event, yaml.CollectionEndEvent):
                node = stack.pop()
                value = (
                    _mapping(node.items, place, log) if type(event) is yaml.MappingEndEvent else node.items
                )
            elif isinstance(event, yaml.ScalarEvent):
                node, value = _Node(event.anchor), event.value
                value = None if value in _NULL and not event.style else value
            elif isinstance(event, yaml.AliasEvent):
                if event.anchor not in anchors:
                    log.refuse(place, f"not valid YAML: there is no anchor {shown(event.anchor)}")
                value, node = anchors[event.anchor]
            else:
                continue
            if not isinstance(event, yaml.AliasEvent):
                anchors[node.anchor] = value, node
            parent = stack[-1]
            parent.items.append(value)
            parent.size += node.size
            parent.depth = max(parent.depth, node.depth + 1)
            if parent.depth > MAX_DEPTH:
                log.refuse(place, TOO_DEEP)
            if parent.size > len(text) + _MOST_REPEATED:
                log.refuse(place, f"aliases repeat more values than the limit of {_MOST_REPEATED:,}")
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark
        log.refuse(f"line {mark.line + 1}" if mark else "", f"not valid YAML: {error.problem}")
    except (yaml.YAMLError, UnicodeError) as error:
        log.refuse("", f"not valid YAML: {str(error).splitlines()[0]}")
    return next(iter(stack[0].items), None)


def _mapping(items: list[Any], place: str, log: Log) -> dict[str, Any]:
    own: dict[str, Any] = {}
    merged: dict[str, Any] = {}
    for key, value in zip(items[::2], items[1::2], strict=True):
        if key == "<<":
            for other in reversed(value) if isinstance(value, list) else [value]:
                merged |= other if isinstance(other, dict) else {}
        elif not isinstance(key, str):
            log.refuse(
                place, f"a key must be text, not {shown(key)}. If this is a template, fill it in first"
            )
        elif key in own:
            log.fault(place, f"the key {shown(key)} appears twice in the mapping that ends here")
        else:
            own[key] = value
    return merged | own
