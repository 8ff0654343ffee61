"""A quick way into large compressed variables that have their own chunks for each step.

Inflating is most of the time that a pass over such a file takes, and libdeflate does it in well
under half the time of the zlib inside HDF5. Everything else is left to the netCDF library.
"""

import math
from collections.abc import Callable, Sequence
from itertools import product
from typing import Any

import numpy as np

LEAST_VARIABLE_BYTES = 2**26
LEAST_CHUNK_BYTES = 2**14


class Chunks:
    """Reads boxes of a variable whose filters are deflate and perhaps shuffle."""

    def __init__(self, dataset: Any) -> None:
        import deflate

        self._inflate, self._faults = deflate.zlib_decompress, (deflate.DeflateError, RuntimeError)
        self._id, self._shape, self._dtype = dataset.id, dataset.chunks, dataset.dtype
        self._shuffled = dataset.shuffle

    def read(self, box: Sequence[slice]) -> Any:
        """The stored numbers; None if a chunk is absent, damaged or stored in another way."""
        result = np.empty([part.stop - part.start for part in box], self._dtype)
        width, count = self._dtype.itemsize, math.prod(self._shape)
        pieces = [_pieces(part, size) for part, size in zip(box, self._shape, strict=True)]
        for corner, source, target in (zip(*one, strict=True) for one in product(*pieces)):
            try:
                skipped_filters, packed = self._id.read_direct_chunk(corner)
                content = np.frombuffer(self._inflate(packed, count * width), np.uint8)
            # h5py asks for a random amount of memory if the variable was never written.
            except (*self._faults, OSError, ValueError, MemoryError, OverflowError):
                return None
            if skipped_filters or len(content) != count * width:
                return None
            if self._shuffled:
                content = _unshuffled(content.reshape(width, count))
            result[target] = content.view(self._dtype).reshape(self._shape)[source]
        return result


def open_chunks(variable: Any, along: str, hdf5: Callable[[], Any]) -> Chunks | None:
    """None where the variable is small or laid out in another way. `hdf5` opens it with h5py."""
    shape, width = variable.chunking(), variable.dtype.itemsize
    if (
        not isinstance(shape, list)
        or dict(zip(variable.dimensions, shape, strict=True)).get(along) != 1
        or not variable.filters()["zlib"]
        or math.prod(shape) * width < LEAST_CHUNK_BYTES
        or math.prod(variable.shape) * width < LEAST_VARIABLE_BYTES
    ):
        return None
    import h5py

    try:
        dataset = hdf5()
    except (OSError, KeyError):
        return None
    file = dataset.file
    # Each chunk is looked up once, and the cached index would grow with the record.
    cache = file.id.get_mdc_config()
    cache.set_initial_size, cache.initial_size, cache.min_size, cache.max_size = 1, *[2**17] * 3
    file.id.set_mdc_config(cache)
    settings = dataset.id.get_create_plist()
    filters = [settings.get_filter(i)[0] for i in range(settings.get_nfilters())]
    known = ([h5py.h5z.FILTER_DEFLATE], [h5py.h5z.FILTER_SHUFFLE, h5py.h5z.FILTER_DEFLATE])
    return Chunks(dataset) if filters in known and dataset.shape == variable.shape else None


def _unshuffled(planes: Any) -> Any:
    """Join the planes of first, second... bytes two at a time, which is faster than a transpose."""
    while len(planes) > 1:
        joined = np.left_shift(planes[1::2], 8 * planes.itemsize, dtype=f"u{2 * planes.itemsize}")
        planes = np.bitwise_or(joined, planes[::2], out=joined)
    return planes.astype(planes.dtype.newbyteorder("<"), copy=False)


def _pieces(part: slice, size: int) -> list[tuple[int, slice, slice]]:
    """Along one dimension: where each chunk starts, the part of it wanted, and where that goes."""
    pieces = []
    for corner in range(part.start // size * size, part.stop, size):
        start, stop = max(corner, part.start), min(corner + size, part.stop)
        within = slice(start - corner, stop - corner)
        pieces.append((corner, within, slice(start - part.start, stop - part.start)))
    return pieces
