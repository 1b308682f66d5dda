"""Lists of lists as two flat lists, since a property cannot nest."""

from collections.abc import Sequence
from itertools import accumulate, pairwise


def flatten(lists: Sequence[Sequence[str]]) -> tuple[list[str], list[int]]:
    """All members, and where each list starts. The last start is the end."""
    return [member for each in lists for member in each], list(accumulate(map(len, lists), initial=0))


def unflatten(members: Sequence[str], starts: Sequence[int]) -> list[tuple[str, ...]]:
    return [tuple(members[start:end]) for start, end in pairwise(starts)]
