"""The risks that are known already: an earlier check, or the output of `check --each --json`."""

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from r3graph.analysis.today.check_result import Check, Checked
from r3graph.errors import InputError
from r3graph.network.attributes import zero_or_more
from r3graph.network.tolerance import exceeds

Earlier = Check | str | os.PathLike[str]

_REMEDY = "--accept takes what `r3graph check NETWORK --each --json` prints"
# The share that a cut loses shifts with every demand, so it is worse only from this factor on.
_WORSE_CUT = 1.1


@dataclass(frozen=True)
class Accepted:
    figures: Mapping[frozenset[str], tuple[float, float]]  # by scenario: the peak, and the share cut off
    pathless: float
    at_least: float

    def new_risks(self, found: Check) -> tuple[Checked, ...]:
        def is_new(row: Checked) -> bool:
            peak, share = self.figures.get(frozenset(row.scenario), (0, 0))
            now, then = (row.share, share) if row.scenario else (found.pathless, self.pathless)
            return exceeds(row.max_utilization, max(found.limit, peak)) or now > _WORSE_CUT * then

        return tuple(filter(is_new, found.rows))

    @property
    def peak(self) -> float:
        return max([self.at_least, *(peak for peak, _ in self.figures.values())])


def accepted_risks(earlier: Earlier) -> Accepted:
    if isinstance(earlier, Check):
        figures = {frozenset(row.scenario): (row.max_utilization, row.share) for row in earlier.rows}
        return Accepted(figures, earlier.pathless, earlier.at_least or 0)
    if not isinstance(earlier, str | os.PathLike):
        raise InputError(
            f"accept takes an earlier Check, or the file of its JSON, not {type(earlier).__name__}"
        )
    document, figures = _document(earlier), {}
    for number, row in enumerate(document["each"]):
        match row:
            case {"scenario": list(ids), "max_utilization": peak, "share": share} if all(
                isinstance(each, str) for each in ids
            ) and not (zero_or_more(peak) or zero_or_more(share)):
                figures[frozenset(ids)] = float(peak), float(share)
            case _:
                raise InputError(
                    f"{earlier}, each[{number}]: a row needs a scenario, a max_utilization and a share"
                )
    for name in ("pathless", "at_least"):
        if fault := zero_or_more(document.get(name) or 0):
            raise InputError(f"{earlier}: {name} {fault}")
    return Accepted(figures, document.get("pathless") or 0, document.get("at_least") or 0)


def _document(path: str | os.PathLike[str]) -> dict[str, Any]:
    try:
        # From bytes, so that the UTF-16 of a redirection in PowerShell is read too.
        document = json.loads(Path(path).read_bytes())
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path}, line {error.lineno}, column {error.colno}: not valid JSON. {_REMEDY}"
        ) from None
    except (ValueError, RecursionError):
        raise InputError(f"{path}: not valid JSON. {_REMEDY}") from None
    if not isinstance(document, dict) or not {"at_most", "each"} <= document.keys():
        raise InputError(f"{path}: this is not the result of a check. {_REMEDY}")
    if not isinstance(document["each"], list):
        raise InputError(f"{path}: that check was run without --each, so it lists no scenarios. {_REMEDY}")
    return document
