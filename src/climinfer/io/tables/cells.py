"""What the text of one cell looks like."""

import re

MONTH_NAMES = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_MISSING = re.compile(r"|-?nan|n/?a|#n/a|<na>|null|none|missing|\*+|[-\u2013\u2014]+|\.|\?", re.I)
_NUMBER = re.compile(
    r"[-+\u2212]?(\d+([.,'\u00a0\u202f]\d+)*[.,]?|\d{1,3}( \d{3})+([.,]\d+)?|[.,]\d+)"
    r"([ed][-+\u2212]?\d+)?",
    re.I | re.ASCII,
)
_MONTH = "|".join(f"{name[:3]}[a-z]*" for name in MONTH_NAMES)
_DATE = re.compile(
    rf"-?\d+([-/.]\d+){{1,2}}([t ]+\d+:\d.*)?|\d{{4}}m\d\d?"
    rf"|(\d+[-/. ]+)?({_MONTH})[-/. ]+\d+([-/., ]+\d+)?( .*)?|\d{{4}}[- ]({_MONTH})",
    re.I,
)
_TIME_NAME = re.compile(
    r"(valid|decimal|frac(tional)?)?(time|date|datetime|timestamp|years?|yr)(ce|ad|utc)?"
    r"|yyyy(mm(dd)?)?|yearmonth|agead|agece"
)


def is_missing(cell: str) -> bool:
    return bool(_MISSING.fullmatch(cell))


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def is_value(cell: str) -> bool:
    """Whether the cell is a number or a date, as opposed to a name."""
    return bool(_NUMBER.fullmatch(cell) or _DATE.fullmatch(cell))


def is_time_name(name: str) -> bool:
    return bool(_TIME_NAME.fullmatch(re.sub(r"\(.*\)|\[.*\]|[^a-z0-9]", "", name.lower())))


def month_of_name(name: str) -> int | None:
    name = name.lower().rstrip(".")
    matches = (
        i for i, month in enumerate(MONTH_NAMES, 1) if len(name) > 2 and month.startswith(name)
    )
    return next(matches, None)
