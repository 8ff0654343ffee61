"""The size that a classic NetCDF file must have, from its header.

The netCDF library reads the lost end of such a file as zeros, and tells nobody. The layout is that
of Unidata's specification of the formats CDF-1, CDF-2 and CDF-5.
"""

import math
import os
from pathlib import Path
from typing import BinaryIO, NamedTuple

_WORD_BYTES = 4
"""Names, attributes and values are padded to whole words."""
_BYTES_OF_TYPE = {
    1: 1,  # byte
    2: 1,  # char
    3: 2,  # short
    4: 4,  # int
    5: 4,  # float
    6: 8,  # double
    7: 1,  # unsigned byte
    8: 2,  # unsigned short
    9: 4,  # unsigned int
    10: 8,  # int64
    11: 8,  # unsigned int64
}


class _Extent(NamedTuple):
    """The bytes of the file that hold a variable, or its first record if it has records."""

    begin: int
    size: int
    has_records: bool


def needed_bytes(path: str) -> int:
    """The length of the file up to its last value, without the padding after that.

    A variable ends at begin + size, or at begin + size + (records - 1) record_bytes if it has
    records. One record holds a slice of every variable that has them.
    """
    with Path(path).open("rb") as file:
        header = _Header(file)
        records = header.read_count()
        dim_lengths = [header.read_dimension() for _ in range(header.read_list_length())]
        header.skip_attributes()
        extents = [header.read_variable(dim_lengths) for _ in range(header.read_list_length())]

    slice_sizes = [extent.size for extent in extents if extent.has_records]
    # The slices are padded, unless there is only one in a record.
    record_bytes = slice_sizes[0] if len(slice_sizes) == 1 else sum(map(_padded_size, slice_sizes))
    ends = []
    for extent in extents:
        if not extent.has_records:
            ends.append(extent.begin + extent.size)
        elif records:
            ends.append(extent.begin + extent.size + (records - 1) * record_bytes)
    return max(ends, default=0)


def _padded_size(size: int) -> int:
    return size + (-size) % _WORD_BYTES


class _Header:
    """Reads the header from front to back. Each method moves on past what it has read."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        version = file.read(_WORD_BYTES)[len("CDF")]
        self._count_bytes = 8 if version == 5 else 4
        self._offset_bytes = 4 if version == 1 else 8

    def read_count(self) -> int:
        return self._read_integer(self._count_bytes)

    def read_list_length(self) -> int:
        self._skip(_WORD_BYTES)  # The tag that says what is listed.
        return self.read_count()

    def read_dimension(self) -> int:
        """The dimension's length, which is 0 for that of the records."""
        self._skip_name()
        return self.read_count()

    def skip_attributes(self) -> None:
        for _ in range(self.read_list_length()):
            self._skip_name()
            value_bytes = self._read_type_bytes()
            self._skip(value_bytes * self.read_count())

    def read_variable(self, dim_lengths: list[int]) -> _Extent:
        self._skip_name()
        ndim = self.read_count()
        shape = [dim_lengths[self.read_count()] for _ in range(ndim)]
        self.skip_attributes()
        size = self._read_type_bytes() * math.prod(length for length in shape if length)
        self.read_count()  # Its stated size, which overflows for large variables.
        begin = self._read_integer(self._offset_bytes)
        return _Extent(begin, size, has_records=0 in shape)

    def _read_type_bytes(self) -> int:
        return _BYTES_OF_TYPE.get(self._read_integer(_WORD_BYTES), 0)

    def _read_integer(self, size: int) -> int:
        return int.from_bytes(self._file.read(size))

    def _skip_name(self) -> None:
        self._skip(self.read_count())

    def _skip(self, size: int) -> None:
        self._file.seek(_padded_size(size), os.SEEK_CUR)
