"""Telling a file's format by its content, also inside a compressed file or a zip archive."""

import bz2
import gzip
import lzma
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, Literal

from climinfer.core.errors import InputError
from climinfer.core.files import is_zarr_marker

Format = Literal["netcdf", "grib", "zarr", "table"]

_DECOMPRESSORS: dict[bytes, Any] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
"""By the bytes with which each kind of compressed file begins."""
_ZIP_START = b"PK\x03\x04"
_NETCDF_STARTS = (b"\x89HDF", b"CDF\x01", b"CDF\x02", b"CDF\x05")
_NETCDF_SUFFIXES = (".nc", ".nc4", ".nc3", ".cdf", ".netcdf")
_SIGNS_OF_DAMAGE = (OSError, EOFError, RuntimeError, lzma.LZMAError, zlib.error, zipfile.BadZipFile)


def array_entries(path: str) -> list[str]:
    """The NetCDF, GRIB or Zarr data in a file: "" for the file itself, or names in its archive.

    A table has none.
    """
    if Path(path).is_dir() or not _is_zip(path):
        return [] if format_of(path) == "table" else [""]
    entries = zip_entries(path)
    if markers := [name for name in entries if is_zarr_marker(name)]:
        return [min(markers, key=len)]  # The shortest marks the root of the store.
    return [name for name in entries if format_of(path, name) != "table"]


def format_of(path: str, entry: str = "") -> Format:
    """The format of a file, or of an entry of its archive. Whatever is unknown is a table."""
    if Path(path).is_dir() or is_zarr_marker(entry):
        return "zarr"
    with content(path, entry) as stream:
        start = stream.read(256)
    if start.startswith(_NETCDF_STARTS):
        return "netcdf"
    # A bulletin's heading may stand before the first message, whose eighth byte is the edition.
    if re.search(rb"GRIB...[\x01\x02]", start, re.DOTALL):
        return "grib"
    return "netcdf" if (entry or path).lower().endswith(_NETCDF_SUFFIXES) else "table"


def is_packed(path: str) -> bool:
    """Whether the file is compressed or a zip archive."""
    return _first_bytes(path).startswith((_ZIP_START, *_DECOMPRESSORS))


def zip_entries(path: str) -> list[str]:
    """The files in a zip archive; none if it is another kind of file."""
    if not _is_zip(path):
        return []
    with _damage_explained(), zipfile.ZipFile(path) as archive:
        names = archive.namelist()
    return [name for name in names if not name.endswith("/") and "__MACOSX" not in name]


@contextmanager
def content(path: str, entry: str = "") -> Iterator[Any]:
    """A stream of the file's bytes, or of those of an entry of its archive, decompressed."""
    start = _first_bytes(path)
    with _damage_explained(), ExitStack() as stack:
        if entry:
            archive = stack.enter_context(zipfile.ZipFile(path))
            stream = archive.open(entry)
        else:
            stream = _opener(start)(path, "rb")
        yield stack.enter_context(stream)


def _opener(start: bytes) -> Any:
    """The function that opens a file which begins with these bytes."""
    for signature, open_compressed in _DECOMPRESSORS.items():
        if start.startswith(signature):
            return open_compressed
    return open


def _is_zip(path: str) -> bool:
    return _first_bytes(path).startswith(_ZIP_START)


def _first_bytes(path: str) -> bytes:
    """Enough of them to tell a compressed file or a zip archive."""
    try:
        with Path(path).open("rb") as file:
            return file.read(6)
    except OSError as error:
        raise InputError(f"cannot be opened ({error.strerror})") from error


@contextmanager
def _damage_explained() -> Iterator[None]:
    try:
        yield
    except _SIGNS_OF_DAMAGE as error:
        raise InputError(f"the file is damaged or cannot be read ({error})") from error
