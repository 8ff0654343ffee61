"""The size that a classic NetCDF file must have, from its header.

The netCDF library reads the lost end of such a file as zeros, and tells nobody. The layout is that
of Unidata's specification of the formats CDF-1, CDF-2 and CDF-5.
"""

import math
from pathlib import Path
from typing import BinaryIO

_TYPE_BYTES = dict(enumerate((1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8), 1))


def needed_bytes(path: str) -> int:
    """Up to the last value, without the padding after it."""
    with Path(path).open("rb") as file:
        header = _Header(file)
        records = header.count()
        lengths = [header.dimension() for _ in header.items()]
        header.skip_attributes()
        variables = [header.variable(lengths) for _ in header.items()]
    sizes = [size for _, size, recorded in variables if recorded]
    record_bytes = sizes[0] if len(sizes) == 1 else sum(map(_padded, sizes))
    ends = [
        begin + size + (records - 1) * record_bytes * recorded
        for begin, size, recorded in variables
        if records or not recorded
    ]
    return max(ends, default=0)


def _padded(size: int) -> int:
    return -(-size // 4) * 4


class _Header:
    def __init__(self, file: BinaryIO) -> None:
        self._file, self._version = file, file.read(4)[3]

    def _number(self, width: int) -> int:
        return int.from_bytes(self._file.read(width))

    def _skip(self, size: int) -> None:
        self._file.seek(_padded(size), 1)

    def count(self) -> int:
        return self._number(8 if self._version == 5 else 4)

    def items(self) -> range:
        self._skip(4)  # The tag that says what is listed.
        return range(self.count())

    def dimension(self) -> int:
        """Its length, which is 0 for the records."""
        self._skip(self.count())
        return self.count()

    def skip_attributes(self) -> None:
        for _ in self.items():
            self._skip(self.count())
            self._skip(_TYPE_BYTES.get(self._number(4), 0) * self.count())

    def variable(self, lengths: list[int]) -> tuple[int, int, bool]:
        """Where it begins, its bytes (in one record), and whether it has records."""
        self._skip(self.count())
        shape = [lengths[self.count()] for _ in range(self.count())]
        self.skip_attributes()
        size = _TYPE_BYTES.get(self._number(4), 0) * math.prod(filter(None, shape))
        self.count()  # Its stated size, which overflows for large variables.
        return self._number(4 if self._version == 1 else 8), size, 0 in shape
