"""The name that a slip of the keyboard may have been meant for."""

from collections.abc import Iterable
from difflib import get_close_matches

_LEAST_LIKENESS = 0.75
_LONGEST = 100


def nearest_name(name: str, names: Iterable[str]) -> str | None:
    """Case does not count. A number has no near misses."""
    folded = {each.casefold(): each for each in names if len(each) <= _LONGEST}
    if name.isdigit() or len(name) > _LONGEST:
        return None
    return next(
        (folded[each] for each in get_close_matches(name.casefold(), folded, 1, _LEAST_LIKENESS)), None
    )
