"""Telling dates and times from other cells."""

import datetime
import re
from contextlib import suppress

_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_MONTH = (
    r"(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sep(?:t|tember)?"
    r"|oct(?:ober)?|(?:nov|dec)(?:ember)?)"
)
_CLOCK = r"\d\d?:\d\d(?::\d\d(?:\.\d+)?)? ?(?:[ap]m|z|utc|[+-]\d\d:?\d\d)?"
_DATE = re.compile(
    rf"(?:(?:19|20)\d\d([-/.])\d\d?(?:\1\d\d?)?|\d\d?([-/.])\d\d?\2(?:19|20)?\d\d|\d\d?/(?:19|20)\d\d"
    rf"|(?:\d\d?[- .]*)?{_MONTH}[- .]*(?:\d\d?,? )?(?:19|20)?\d\d|\d\d?[- .]+{_MONTH})(?:[ T]{_CLOCK})?",
    re.IGNORECASE,
)
_PERIOD = re.compile(
    rf"(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?|{_MONTH}"
    r"|\d\d?:\d\d(?: ?- ?\d\d?:\d\d)?"
    r"|\d\d? ?(?:h|[ap]m)|(?:\d{4}[- ]?)?(?:week|wk|kw|cw|day|hour|month|q|w)[- ]?\d\d?(?:[- ]\d{4})?"
    r"|week(?:day|end)|morning|afternoon|evening|night|day|summer|winter",
    re.IGNORECASE,
)


def is_date(cell: object) -> bool:
    """Dates of workbooks and DataFrames count too: they print as text of this kind."""
    if isinstance(cell, int | float):
        return False
    text = str(cell)
    return len(text) < 40 and bool(_DATE.fullmatch(text) or re.fullmatch(r"\d\d?:\d\d:\d\d", text))


def is_period(cell: object) -> bool:
    """A day, a week or an hour, as in `Monday`, `W12` or `18:00`."""
    return isinstance(cell, str) and len(cell) < 40 and bool(_PERIOD.fullmatch(cell))


def is_past(cell: object) -> bool | None:
    """Whether this date has come. None if that depends on which number is the day, or if it is no date."""
    text = str(cell).lower()
    if not is_date(cell):
        return None
    month = re.search("|".join(_MONTHS), text)
    numbers = [int(digits) for digits in re.findall(r"\d+", re.sub(rf"[ t]?{_CLOCK}$", "", text))]
    if not numbers:
        return None
    starts_with_year = numbers[0] > 99
    year = numbers.pop(0 if starts_with_year else -1)
    if month:
        orders = [(_MONTHS.index(month[0]) + 1, (numbers or [1])[0])]
    else:
        first, second = [*numbers, 1, 1][:2]
        orders = [(first, second)] + ([] if starts_with_year or len(numbers) < 2 else [(second, first)])
    answers = set()
    for order in orders:
        with suppress(ValueError):
            answers.add(datetime.date(year if year > 99 else 2000 + year, *order) <= datetime.date.today())
    return answers.pop() if len(answers) == 1 else None
