"""All that a command prints. Users' text is made harmless here, and nowhere else."""

import io
import sys
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, TextIO

from r3graph import text
from r3graph.cli.meter import Meter
from r3graph.phrasing import strict_json
from r3graph.progress import Progress

if TYPE_CHECKING:
    import pandas as pd


class Terminal:
    """Results go to standard output; progress, notes and errors to standard error.

    Under `--json` only `json` reaches standard output, so a command may call both it and `line`.
    Without `--json`, `json` prints nothing.
    """

    def __init__(self, *, wants_json: bool = False, quiet: bool = False) -> None:
        self.wants_json = wants_json
        self._meter = None if quiet else Meter(sys.stderr)
        self._has_printed = False
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="backslashreplace")

    def line(self, line: str = "") -> None:
        self.lines([line])

    def lines(self, lines: Iterable[str]) -> None:
        if not self.wants_json:
            self.stream().writelines(text.printable(line) + "\n" for line in lines)
            sys.stdout.flush()

    def facts(self, facts: Iterable[tuple[str, str]]) -> None:
        """A label and a sentence each, under a verdict."""
        self.lines(f"  {label:13}{sentence}" for label, sentence in facts)

    def table(self, headers: Sequence[str], rows: Iterable[Sequence[object]], indent: str = "") -> None:
        if not self.wants_json:
            self.lines(indent + line for line in text.table(headers, rows))

    def json(self, document: object) -> None:
        """A document on one line. DataFrames, dataclasses and NumPy's values may be in it."""
        if self.wants_json:
            print(strict_json.dumps(document), file=self.stream(), flush=True)

    def csv(self, frame: "pd.DataFrame") -> None:
        """Exact in a file or a pipe, and harmless on a screen."""
        from r3graph.formats.syntax.csv_output import write_csv

        if sys.stdout.isatty():
            frame = frame.map(lambda cell: text.printable(cell) if isinstance(cell, str) else cell)
        elif isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8", newline="")
        write_csv(frame, self.stream())

    def stream(self) -> TextIO:
        """Standard output, for a document that is written piece by piece."""
        self._clear()
        self._has_printed = True
        return sys.stdout

    def progress(self, progress: Progress) -> None:
        """Pass this wherever the library takes `progress`."""
        if self._meter:
            self._meter.show(progress)

    def note(self, line: str) -> None:
        self._clear()
        print(text.printable(line), file=sys.stderr, flush=True)

    def notes(self, lines: Iterable[str]) -> None:
        for line in lines:
            self.note(line)

    def error(self, message: str) -> None:
        self.notes(f"r3graph: error: {message}".split("\n"))
        if not self._has_printed:
            self.json({"error": message})

    def finish(self) -> None:
        self._clear()
        sys.stdout.flush()

    def _clear(self) -> None:
        if self._meter:
            self._meter.clear()
