"""Opening NetCDF files, and keeping them open while a record is streamed."""

import math
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from climinfer.core.errors import InputError
from climinfer.io.netcdf.chunks import Chunks, open_chunks

_MOST_OPEN = 2


class _Handle(ExitStack):
    def __init__(self, path: str) -> None:
        super().__init__()
        self.file = self.enter_context(_checked(path))
        self.chunks: dict[str, Chunks | None] = {}


_open: dict[str, _Handle] = {}
_keepers = 0


def is_netcdf(path: str) -> bool:
    try:
        with Path(path).open("rb") as file:
            start = file.read(4)
    except OSError as error:
        raise InputError(f"cannot be opened ({error.strerror})") from error
    if start in (b"\x89HDF", b"CDF\x01", b"CDF\x02", b"CDF\x05"):
        return True
    return Path(path).suffix.lower() in (".nc", ".nc4", ".nc3", ".cdf", ".netcdf")


@contextmanager
def keeping_open() -> Iterator[None]:
    """Within this, files stay open between reads, so that no chunk is decompressed twice."""
    global _keepers
    _keepers += 1
    try:
        yield
    finally:
        _keepers -= 1
        while _open and not _keepers:
            _open.popitem()[1].close()


@contextmanager
def opened(path: str) -> Iterator[netCDF4.Dataset]:
    """The file, giving its numbers as they are stored."""
    with keeping_open():
        _open[path] = _open.pop(path) if path in _open else _Handle(path)
        if len(_open) > _MOST_OPEN:
            _open.pop(next(iter(_open))).close()
        try:
            yield _open[path].file
        except (OSError, RuntimeError) as error:
            raise InputError(f"the file is damaged ({error}); fetch it again") from error


def stored_box(path: str, name: str, time_dim: str | None, box: list[slice]) -> Any:
    """A box of a variable's numbers as they are stored. The file must be `opened`."""
    handle = _open[path]
    variable = handle.file.variables[name]
    if name not in handle.chunks:
        handle.chunks[name] = open_chunks(path, variable, time_dim, handle)
    chunks = handle.chunks[name]
    values = chunks.read(box) if chunks else None
    return np.asarray(variable[tuple(box)]) if values is None else values


def attribute(owner: Any, name: str) -> str:
    return str(owner.getncattr(name)).strip() if name in owner.ncattrs() else ""


def _checked(path: str) -> netCDF4.Dataset:
    try:
        file = netCDF4.Dataset(path)
    except OSError as error:
        raise InputError(_why_unreadable(Path(path), error)) from error
    file.set_auto_maskandscale(False)
    if file.file_format.startswith("NETCDF3"):
        # The library would return zeros for the lost part of a classic file.
        needed, size = _least_classic_size(file), Path(path).stat().st_size
        if size < needed:
            file.close()
            raise InputError(
                f"the file is truncated ({size:,} of {needed:,} bytes); fetch it again"
            )
    return file


def _why_unreadable(path: Path, error: OSError) -> str:
    try:
        with path.open("rb") as file:
            start = file.read(24)
    except OSError:
        return f"cannot be opened ({error.strerror})"
    if not start:
        return "the file is empty"
    if start.startswith((b"\x89HDF", b"CDF")):
        return f"the file is truncated or damaged ({error.strerror}); fetch it again"
    return f"this is not a NetCDF file: it starts with {start!r}"


def _least_classic_size(file: netCDF4.Dataset) -> int:
    """The header and data of a classic file, not counting optional padding."""

    def padded(size: int) -> int:
        return 4 * math.ceil(size / 4)

    def attributes(owner: Any) -> int:
        values = {name: owner.getncattr(name) for name in owner.ncattrs()}
        return 8 + sum(
            12 + padded(len(name)) + padded(len(v) if isinstance(v, str) else np.asarray(v).nbytes)
            for name, v in values.items()
        )

    size = 24 + attributes(file) + sum(8 + padded(len(name)) for name in file.dimensions)
    offset = 4 if file.file_format == "NETCDF3_CLASSIC" else 8
    for name, variable in file.variables.items():
        size += 16 + offset + padded(len(name)) + 4 * variable.ndim + attributes(variable)
        size += math.prod(variable.shape) * variable.dtype.itemsize
    return size
