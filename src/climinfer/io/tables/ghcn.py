"""The layout of the .dly files of GHCN-Daily, which have neither separators nor a header."""

import re

from climinfer.io.tables.settings import Across, Dates, Layout

_RECORD = re.compile(
    r"[A-Z]{2}[\w-]{9}\d{6}[A-Z][A-Z\d]{3}([ \d-]{4}\d[^\t,;]{3}){30}[ \d-]{4}\d.{0,3}"
)
_UNITS = {"TMAX|TMIN|TAVG|TOBS": "0.1 degC", "PRCP|EVAP|WESD|WESF": "0.1 mm", "SNOW|SNWD": "mm"}
PROSE = ["missing value: -9999"]
"""What its documentation states."""


def is_ghcn(lines: list[str]) -> bool:
    return bool(_RECORD.fullmatch(lines[0]))


def ghcn_layout() -> dict[str, object]:
    """Each day has a value and three flags."""
    days = [name for day in range(1, 32) for name in (f"day{day}", "")]
    layout = Layout(
        widths=[11, 4, 2, 4, *[5, 3] * 31],
        skip=0,
        names=["station", "year", "month", "element", *days],
        dates=Dates(year="year", month="month"),
        across=Across(part="day", columns=("day1", "day31")),
    )
    return {key: getattr(layout, key) for key in layout.model_fields_set}


def without_failed_values(lines: list[str]) -> tuple[list[str], int]:
    """A value whose second flag is set has failed a quality check, and becomes missing."""
    failed, cleaned = 0, []
    for line in lines:
        days = [line[start : start + 8].ljust(8) for start in range(21, len(line), 8)]
        failed += sum(day[6] != " " for day in days)
        cleaned.append(line[:21] + "".join(day if day[6] == " " else "-9999   " for day in days))
    return cleaned, failed


def ghcn_units(elements: set[str]) -> str:
    fitting = (u for names, u in _UNITS.items() if all(re.fullmatch(names, e) for e in elements))
    return next(fitting, "")
