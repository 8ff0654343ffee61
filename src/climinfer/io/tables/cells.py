"""What the text of one cell looks like."""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from climinfer.core.arrays import Floats
from climinfer.io.calendars import MONTH_NAMES
from climinfer.io.time_units import counts_backwards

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
_YEAR_NAME = re.compile(r"(years?|yrs?)(ce|ad)?|yy(yy)?|jahr|annee|ann?o")
_TIME_NAME = re.compile(
    r"(valid|dec(imal)?|frac(tional)?|local|obs)?(time|date|datetime|timestamp|years?|yr)(ce|ad|utc)?"
    r"|yy|yyyy(mm(dd(hh(mm)?)?)?)?|yearmonth|agead|agece|(mess)?datum|fecha|jahr|annee|ann?o"
)


def is_missing(cell: str) -> bool:
    return bool(_MISSING.fullmatch(cell))


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def is_value(cell: str) -> bool:
    """Whether the cell is a number or a date, as opposed to a name."""
    return bool(_NUMBER.fullmatch(cell) or _DATE.fullmatch(cell))


def bare(name: str) -> str:
    """A column's name without its brackets, accents, signs and case."""
    return re.sub(r"\(.*\)|\[.*\]|[^a-z0-9]", "", unicodedata.normalize("NFKD", name.lower()))


def is_time_name(name: str) -> bool:
    ages = bool(re.match(r"age|y(ea)?r|time|cal|k[ay]", bare(name))) and counts_backwards(name)
    return ages or bool(_TIME_NAME.fullmatch(bare(name)))


def is_year_name(name: str) -> bool:
    return bool(_YEAR_NAME.fullmatch(bare(name)))


def plain_numbers(cells: Sequence[str]) -> Floats:
    """For telling what a column is; missing where a cell is anything but a plain number."""
    return np.array([float(c) if re.fullmatch(r"-?\d+(\.\d*)?", c) else np.nan for c in cells])


def are_dates(cells: Sequence[str]) -> bool:
    """Whether a column starts with dates that are written out, or packed as in 20000131."""
    start = cells[:20]
    packed = r"(1[6-9]|2[0-2])\d\d(0[1-9]|1[0-2])((0[1-9]|[12]\d|3[01])(\d\d){0,3})?"
    if all(re.fullmatch(packed, cell) for cell in start):
        return len(set(cells)) > 1
    return all(is_value(cell) and (not is_number(cell) or cell.count(".") > 1) for cell in start)


def are_years(cells: Sequence[str]) -> bool:
    """Whether a column holds recent years in order, or years in even steps that reach them."""
    if np.isnan(plain_numbers(cells[:1])).any():
        return False
    numbers = plain_numbers(cells)
    distinct = np.unique(numbers)
    if np.isnan(numbers).any() or len(distinct) < 2 or not 1500 <= distinct[-1] <= 2300:
        return False
    steps = np.diff(distinct)
    even = len(steps) > 1 and np.ptp(steps) <= 0.15 * steps.max() and steps.max() <= 100
    ordered = np.all(np.diff(numbers) >= 0) and distinct[0] >= 1500 and np.median(steps) <= 1
    return bool(even or ordered)
