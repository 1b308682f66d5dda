"""Text that a router or daemon printed, line by line, without what the terminal added."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from r3graph.formats.notes_and_faults import Log

_PAGER = r"<?-{2,3} ?\(?[Mm]ore(?: \d{1,3}%)?\)? ?-{2,3}>?"
# Colours and cursor moves, and the backspaces that rub a pager's prompt out.
_RUBBING = r"\x1b\[[0-9;?]{0,20}[A-Za-z]|\x08"
_RESIDUE = re.compile(f"{_PAGER}|{_RUBBING}")
PROMPT = re.compile(
    r"[\w\[(][\w.@:/~()\[\]-]{0,80}+(?: [\w/~.-]{1,80}+\]?)?[#>$](?= ?[a-z]| *$)", re.MULTILINE
)
# A pager waits only if there is more to come.
_PAGER_QUIT = re.compile(rf"{_PAGER}(?:{_RUBBING}|\s)*+(?:\Z|{PROMPT.pattern})", re.MULTILINE)
# No router prints longer lines, and the limit keeps every pattern that is tried on one quick.
_LONGEST = 400


def unfinished_line(text: str) -> str | None:
    """The place of the last line, if it has no line break and is no prompt."""
    last = _RESIDUE.sub("", text.rpartition("\n")[2]).strip()
    return _place(text, len(text)) if last and not PROMPT.fullmatch(last) else None


def check_ending(text: str, log: Log) -> None:
    """For a format with no closing mark, in which nothing else may show that the file was cut short."""
    if pager := _PAGER_QUIT.search(text):
        assume_whole(log, f"the output stops at a pager's prompt, in {_place(text, pager.start())}")
    elif unfinished_line(text) or text.rpartition("\n")[2].isspace():
        assume_whole(log, f"it ends in the middle of {_place(text, len(text))}")


def assume_whole(log: Log, although: str) -> None:
    log.assume(f"{Path(log.file).name!r} is taken to be whole, but may be cut short: {although}.")


def _place(text: str, offset: int) -> str:
    return f"line {text.count(chr(10), 0, offset) + 1}"


def printed_lines(text: str) -> Iterator[tuple[str, str]]:
    """The place and the words of each line that has any, with single spaces between them."""
    for number, line in enumerate(_RESIDUE.sub("", text).split("\n"), 1):
        if words := line.split():
            yield f"line {number}", " ".join(words)[:_LONGEST]


def first_match(patterns: Iterable[re.Pattern[str]], line: str) -> re.Match[str] | None:
    return next(filter(None, (pattern.match(line) for pattern in patterns)), None)
