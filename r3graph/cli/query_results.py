"""The parameters and the rows of a query."""

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from r3graph.cli.arguments import assignment
from r3graph.cli.terminal import Terminal
from r3graph.phrasing import strict_json

if TYPE_CHECKING:
    import pandas as pd

    from r3graph.store.driver.client import ResultTable


def add_result_options(parser: ArgumentParser, param_help: str) -> None:
    parser.add_argument(
        "--param", metavar="NAME=VALUE", type=assignment, action="append", default=[], help=param_help
    )
    parser.add_argument("--csv", action="store_true", help="print the rows as CSV")


def show_table(table: "ResultTable", args: Namespace, terminal: Terminal) -> None:
    """Importing pandas takes longer than most queries do, so only CSV goes through a DataFrame."""
    from r3graph.store.driver.result_frames import plain, to_frame

    if args.csv:
        show_frame(to_frame(table), args, terminal)
        return
    columns, rows = table
    if not {type(cell) for row in rows for cell in row} <= {str, float, int, bool, type(None)}:
        rows = plain(rows)
    if terminal.wants_json:
        terminal.json([dict(zip(columns, row, strict=True)) for row in rows])
    elif rows:
        terminal.table(columns, rows)
    else:
        terminal.line("No rows.")


def show_frame(rows: "pd.DataFrame", args: Namespace, terminal: Terminal) -> None:
    terminal.json(rows)
    if args.csv:
        nested = [name for name in rows if rows[name].dtype == object]
        terminal.csv(rows.assign(**{str(name): _flattened(rows[name]) for name in nested}))
    elif rows.columns.empty:
        changes = [
            f"{name.replace('_', ' ')} {count:,}" for name, count in rows.attrs.get("changes", {}).items()
        ]
        terminal.line(f"Done: {', '.join(changes) or 'nothing was changed'}.")
    elif rows.empty:
        terminal.line("No rows.")
    else:
        cells = (list(map(strict_json.plain, row)) for row in rows.itertuples(index=False, name=None))
        terminal.table(list(map(str, rows.columns)), cells)


def _flattened(column: "pd.Series") -> "pd.Series":
    import pandas as pd

    cells = [strict_json.dumps(cell) if isinstance(cell, list | dict) else cell for cell in column]
    return pd.Series(cells, index=column.index, dtype=object)
