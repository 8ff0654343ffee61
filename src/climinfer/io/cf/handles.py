"""Opening files of arrays, and keeping them open while a record is streamed."""

import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import lru_cache
from tempfile import NamedTemporaryFile, gettempdir
from typing import IO

from climinfer.core.errors import InputError
from climinfer.core.files import size_and_date
from climinfer.io import formats
from climinfer.io.cf.container import Container
from climinfer.io.cf.netcdf import open_netcdf
from climinfer.io.cf.through_xarray import open_grib, open_zarr
from climinfer.io.cf.unfolding import unfolded

_MOST_OPEN = 2
_COPY_BYTES = 2**22


class Handle(ExitStack):
    """An open file, or entry of an archive."""

    def __init__(self, path: str, entry: str) -> None:
        super().__init__()
        self._views: dict[str, Container] = {}
        try:
            self.whole = self._container(path, entry)
        except BaseException:
            self.close()
            raise

    def around(self, variable: str) -> Container:
        """The variable of this path as an ordinary array, with those that it can see."""
        if variable not in self._views:
            name = self.whole.variables[variable].name
            self._views[variable] = unfolded(self.whole.around(variable), name)
        return self._views[variable]

    def _container(self, path: str, entry: str) -> Container:
        kind = formats.format_of(path, entry)
        if kind == "zarr":
            return open_zarr(path, entry, self)
        if formats.is_packed(path):
            self._copy = _plain_copy(path, entry, *size_and_date(path))
            path = self._copy.name
        return open_grib(path) if kind == "grib" else open_netcdf(path, self)


_open: dict[tuple[str, str], Handle] = {}
_keepers = 0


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
def opened(path: str, entry: str = "") -> Iterator[Handle]:
    with keeping_open():
        key = path, entry
        _open[key] = _open.pop(key) if key in _open else Handle(path, entry)
        if len(_open) > _MOST_OPEN:
            _open.pop(next(iter(_open))).close()
        try:
            yield _open[key]
        except (OSError, RuntimeError) as error:
            raise InputError(f"the file is damaged ({error}); fetch it again") from error


@lru_cache(maxsize=_MOST_OPEN)
def _plain_copy(path: str, entry: str, *_state: int) -> IO[bytes]:
    """The libraries must seek, so packed data are unpacked to a scratch file. That is deleted when
    nothing refers to it any more."""
    copy = NamedTemporaryFile(prefix="climinfer-")  # noqa: SIM115
    with formats.content(path, entry) as stream:
        try:
            shutil.copyfileobj(stream, copy, _COPY_BYTES)
            copy.flush()
        except OSError as error:
            if error.errno is None:  # The fault is the packed data's.
                raise
            raise InputError(
                f"it cannot be unpacked into {gettempdir()} ({error.strerror}); set TMPDIR"
            ) from error
    return copy
