"""Text that a router or daemon printed, line by line, without what the terminal added."""

import re
from collections.abc import Iterable, Iterator

# Colours and cursor moves, and a pager's prompt with the backspaces that rub it out.
_RESIDUE = re.compile(r"\x1b\[[0-9;?]{0,20}[A-Za-z]|<?-{2,3} ?\(?[Mm]ore(?: \d{1,3}%)?\)? ?-{2,3}>?|\x08")
# No router prints longer lines, and the limit keeps every pattern that is tried on one quick.
_LONGEST = 400


def unfinished_line(text: str) -> str | None:
    """The place of the last line, if it has no line break and is no prompt."""
    last = text.rpartition("\n")[2].strip()
    return f"line {text.count(chr(10)) + 1}" if last and not last.endswith(("#", ">", "$")) else None


def printed_lines(text: str) -> Iterator[tuple[str, str]]:
    """The place and the words of each line that has any, with single spaces between them."""
    for number, line in enumerate(_RESIDUE.sub("", text).split("\n"), 1):
        if words := line.split():
            yield f"line {number}", " ".join(words)[:_LONGEST]


def first_match(patterns: Iterable[re.Pattern[str]], line: str) -> re.Match[str] | None:
    return next(filter(None, (pattern.match(line) for pattern in patterns)), None)
