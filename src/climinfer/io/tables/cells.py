"""What the text of a cell, or of a column's cells, looks like.

A *value* is a number or a date, as opposed to a name or a mark for missing data.
"""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from climinfer.core.arrays import Floats
from climinfer.io.calendars import MONTH_NAMES
from climinfer.io.time_units import counts_backwards

FOOTNOTE_MARKS = "*#"
"""These may follow a number, as in 18.0* for a provisional one."""
LEADING_CELLS = 20
"""So many cells at the top of a column show how it is written."""

_MISSING = re.compile(r"|-?nan|n/?a|#n/a|<na>|null|none|missing|\*+|[-\u2013\u2014]+|\.|\?", re.I)
_NUMBER = re.compile(
    r"[-+\u2212]?"
    r"(\d+([.,'\u00a0\u202f]\d+)*[.,]?"  # 12, 1.5, 1,200.5, 1'200
    r"|\d{1,3}( \d{3})+([.,]\d+)?"  # 1 200,5
    r"|[.,]\d+)"  # .5
    r"([ed][-+\u2212]?\d+)?",  # An exponent, which Fortran writes with d.
    re.I | re.ASCII,
)
_MONTH = "|".join(f"{name[:3]}[a-z]*" for name in MONTH_NAMES)
_DATE = re.compile(
    r"-?\d+([-/.]\d+){1,2}([t ]+\d+:\d.*)?"  # 2000-01, 31.01.2000, 2000-01-31T12:00
    r"|\d{4}m\d\d?"  # 2000M01
    rf"|(\d+[-/. ]+)?({_MONTH})[-/. ]+\d+([-/., ]+\d+)?( .*)?"  # 31 Jan 2000, Jan 31, 2000
    rf"|\d{{4}}[- ]({_MONTH})",  # 2000-Jan
    re.I,
)
_PACKED_DATE = re.compile(
    r"(1[6-9]|2[0-2])\d\d(0[1-9]|1[0-2])"  # A year from 1600 to 2299, and a month.
    r"((0[1-9]|[12]\d|3[01])(\d\d){0,3})?"  # Perhaps a day, hour, minute and second.
)
_YEAR_NAME = re.compile(r"(years?|yrs?)(ce|ad)?|yy(yy)?|jahr|annee|ann?o")
_TIME_NAME = re.compile(
    r"(valid|dec(imal)?|frac(tional)?|local|obs)?(time|date|datetime|timestamp|years?|yr)(ce|ad|utc)?"
    r"|yy|yyyy(mm(dd(hh(mm)?)?)?)?|yearmonth|agead|agece|(mess)?datum|fecha|jahr|annee|ann?o"
)
_START_OF_AGE_NAME = re.compile(r"age|y(ea)?r|time|cal|k[ay]")

# When a column without a telling name holds years: see `are_years`.
_FIRST_RECENT_YEAR = 1500
_LAST_RECENT_YEAR = 2300
_MOST_YEARS_PER_STEP = 100
_MOST_UNEVENNESS = 0.15
"""By how much even steps may differ, as a share of the longest."""


def is_missing(cell: str) -> bool:
    return bool(_MISSING.fullmatch(cell))


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def is_value(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell) or _DATE.fullmatch(cell))


def is_word(cell: str) -> bool:
    """Whether the cell is neither a value nor missing."""
    return not (is_value(cell) or is_missing(cell))


def bare_name(name: str) -> str:
    """A column's name without its brackets, accents, signs and case."""
    return re.sub(r"\(.*\)|\[.*\]|[^a-z0-9]", "", unicodedata.normalize("NFKD", name.lower()))


def is_time_name(name: str) -> bool:
    """Whether a name is one for dates, years, or ages such as "Age (yr BP)"."""
    bare = bare_name(name)
    names_ages = _START_OF_AGE_NAME.match(bare) and counts_backwards(name)
    return bool(names_ages or _TIME_NAME.fullmatch(bare))


def is_year_name(name: str) -> bool:
    return bool(_YEAR_NAME.fullmatch(bare_name(name)))


def plain_numbers(cells: Sequence[str]) -> Floats:
    """The cells that are written like -12 or 3.5, and NaN for others. For telling columns apart."""
    return np.array(
        [float(cell) if re.fullmatch(r"-?\d+(\.\d*)?", cell) else np.nan for cell in cells]
    )


def are_dates(cells: Sequence[str]) -> bool:
    """Whether a column starts with dates that are written out, or packed as in 20000131."""
    leading = cells[:LEADING_CELLS]
    if all(map(_PACKED_DATE.fullmatch, leading)):
        return len(set(cells)) > 1  # One number throughout is rather a station's.
    return all(is_value(cell) and not is_single_number(cell) for cell in leading)


def is_single_number(cell: str) -> bool:
    """Whether the cell is a number that cannot be a date such as 31.01.2000."""
    return is_number(cell) and cell.count(".") < 2


def are_years(cells: Sequence[str]) -> bool:
    """Whether a column holds recent years in order, or years in even steps that reach them."""
    if np.isnan(plain_numbers(cells[:1])).any():  # This spares reading most columns of text.
        return False
    numbers = plain_numbers(cells)
    distinct = np.unique(numbers)
    if np.isnan(numbers).any() or len(distinct) < 2:
        return False
    earliest, latest = distinct[0], distinct[-1]
    if not _FIRST_RECENT_YEAR <= latest <= _LAST_RECENT_YEAR:
        return False
    steps = np.diff(distinct)
    in_even_steps = (
        len(steps) > 1
        and np.ptp(steps) <= _MOST_UNEVENNESS * steps.max()
        and steps.max() <= _MOST_YEARS_PER_STEP
    )
    recent_and_in_order = (
        np.all(np.diff(numbers) >= 0) and earliest >= _FIRST_RECENT_YEAR and np.median(steps) <= 1
    )
    return bool(in_even_steps or recent_and_in_order)
