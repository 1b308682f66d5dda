"""The risks that are known already: the output of an earlier `check --each --json`."""

import json
import os
from pathlib import Path

from r3graph.errors import InputError
from r3graph.failures.scenarios import Cause
from r3graph.network.attributes import zero_or_more

_REMEDY = "--accept takes what `r3graph check NETWORK --each --json` prints"


def accepted_peaks(path: str | os.PathLike[str]) -> dict[Cause, float]:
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
    peaks = {}
    for number, row in enumerate(document["each"]):
        match row:
            case {"scenario": list(ids), "max_utilization": peak} if all(
                isinstance(each, str) for each in ids
            ) and not zero_or_more(peak):
                peaks[tuple(ids)] = float(peak)
            case _:
                raise InputError(f"{path}, each[{number}]: a row needs a scenario and a max_utilization")
    return peaks
