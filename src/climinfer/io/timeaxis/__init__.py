"""Time: numbers in a file become `Stamps`, and stamps of a known frequency a `TimeAxis`."""

from climinfer.io.timeaxis.axis import TimeAxis, Unit
from climinfer.io.timeaxis.numeric_dates import (
    stamps_from_numbers,
    stamps_from_packed_dates,
    stamps_of_dates,
    stamps_of_months,
    stamps_of_parts,
    time_of_day,
)
from climinfer.io.timeaxis.stamps import Frequency, Stamps

__all__ = [
    "Frequency",
    "Stamps",
    "TimeAxis",
    "Unit",
    "stamps_from_numbers",
    "stamps_from_packed_dates",
    "stamps_of_dates",
    "stamps_of_months",
    "stamps_of_parts",
    "time_of_day",
]
