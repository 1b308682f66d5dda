"""The lines of dumps that were appended to each other, perhaps with no line break between them."""

import re
from collections.abc import Iterator

from r3graph.formats.notes_and_faults import Log
from r3graph.formats.syntax.lines import assume_whole, printed_lines

_HEADING = re.compile(
    r"IS-IS (?:\S+ \()?(?:[Ll]evel[- ][12]\)? [Ll]ink[- ][Ss]tate|Instance:|Process:)"
    r"|OSPF (?:Router with ID|database, Area)|(?:Tag \S+|Area \S+|Legend):$"
)
# A prompt starts with a letter, so it shows where an address, a number, a neighbour or a unit ends.
_BEFORE_PROMPT = re.compile(
    r".* (?:[\d./]++|\S+?\.[0-9a-f]{2}|\S*?(?:/sec\)?|bps|\)))(?=[A-Za-z][\w.@:/()-]*+[#>](?: ?[a-z]|$))"
)


def dump_lines(text: str, log: Log) -> Iterator[tuple[str, str]]:
    for place, line in printed_lines(text):
        before_prompt = _BEFORE_PROMPT.match(line) if "#" in line or ">" in line else None
        heading = _HEADING.search(line)
        if seam := before_prompt.end() if before_prompt else heading.start() if heading else 0:
            assume_whole(log, f"{place} runs into the next output")
            yield place, line[:seam].rstrip()
        yield place, line[seam:]
