"""The layout of the .dly files of GHCN-Daily, which have neither separators nor a header.

A line holds one month of one element. After its heading, each of 31 days has a value of five
characters and three flags of one: of the measurement, of its quality and of its source.
"""

import re
from dataclasses import replace

from climinfer.core.errors import counted
from climinfer.io.run import Remarks
from climinfer.io.tables.settings import Across, Dates, Layout
from climinfer.io.tables.table import Table

_HEADING_WIDTHS = {"station": 11, "year": 4, "month": 2, "element": 4}
_ELEMENT_COLUMN = list(_HEADING_WIDTHS).index("element")
_VALUE_WIDTH = 5
_FLAGS_WIDTH = 3
_QUALITY_FLAG = _VALUE_WIDTH + 1
"""Its place among the characters of a day."""
_MISSING = "-9999"
_LINE = re.compile(
    r"[A-Z]{2}[\w-]{9}\d{6}[A-Z][A-Z\d]{3}"  # The heading.
    r"([ \d-]{4}\d[^\t,;]{3}){30}"
    r"[ \d-]{4}\d.{0,3}"  # The last day, whose blank flags may have been stripped.
)
_UNITS_OF_ELEMENTS = {
    "0.1 degC": {"TMAX", "TMIN", "TAVG", "TOBS"},
    "0.1 mm": {"PRCP", "EVAP", "WESD", "WESF"},
    "mm": {"SNOW", "SNWD"},
}


def is_ghcn(lines: list[str]) -> bool:
    return bool(_LINE.fullmatch(lines[0]))


def propose_layout(stated: Layout) -> Layout:
    names = list(_HEADING_WIDTHS)
    widths = list(_HEADING_WIDTHS.values())
    for day in range(1, 32):
        names += [f"day{day}", ""]
        widths += [_VALUE_WIDTH, _FLAGS_WIDTH]
    return stated.proposing(
        widths=widths,
        skip=0,
        names=names,
        dates=Dates(year="year", month="month"),
        across=Across(part="day", columns=("day1", "day31")),
    )


def without_failed_values(lines: list[str], remarks: Remarks) -> list[str]:
    """A value whose quality flag is set has failed a check, and becomes missing."""
    heading_width = sum(_HEADING_WIDTHS.values())
    day_width = _VALUE_WIDTH + _FLAGS_WIDTH
    failed_count = 0
    cleaned = []
    for line in lines:
        fields = [line[:heading_width]]
        for start in range(heading_width, len(line), day_width):
            day = line[start : start + day_width].ljust(day_width)
            if day[_QUALITY_FLAG] != " ":
                failed_count += 1
                day = _MISSING.ljust(day_width)
            fields.append(day)
        cleaned.append("".join(fields))
    if failed_count:
        remarks.notes.append(
            f"{counted(failed_count, 'value')} that failed GHCN's checks read as missing"
        )
    return cleaned


def with_documented_facts(table: Table, value_column: int) -> Table:
    """With the code for missing values and the units, which only GHCN's documentation states."""
    elements = set(table.columns[_ELEMENT_COLUMN])
    shared_units = (units for units, having in _UNITS_OF_ELEMENTS.items() if elements <= having)
    return replace(
        table, prose=[f"missing value: {_MISSING}"], units={value_column: next(shared_units, "")}
    )
