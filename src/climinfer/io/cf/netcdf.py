"""Opening a NetCDF file as a container."""

import math
from contextlib import ExitStack, suppress
from functools import cached_property
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from climinfer.core.errors import InputError, listing
from climinfer.io.cf.chunks import Chunks, open_chunks
from climinfer.io.cf.classic import needed_bytes
from climinfer.io.cf.container import Box, Container, Variable

_MOST_CACHE_BYTES = 2**28


def open_netcdf(path: str, stack: ExitStack) -> Container:
    """`stack` closes it."""
    try:
        file = stack.enter_context(netCDF4.Dataset(path))
    except OSError as error:
        raise InputError(_why_unreadable(Path(path), error)) from error
    if file.file_format.startswith("NETCDF3"):
        needed, size = needed_bytes(path), Path(path).stat().st_size
        if size < needed:
            raise InputError(
                f"the file is truncated ({size:,} of {needed:,} bytes); fetch it again"
            )
    file.set_auto_maskandscale(False)
    file.set_auto_chartostring(False)
    variables, group_attrs, groups = {}, {}, [file]
    for group in groups:
        groups.extend(group.groups.values())
        group_attrs[group.path.strip("/")] = _attributes(group)
        for name, variable in group.variables.items():
            place = f"{group.path}/{name}".lstrip("/")
            plain = isinstance(variable.datatype, np.dtype | netCDF4.EnumType)
            variables[place] = Variable(
                name,
                variable.dimensions,
                variable.shape,
                np.dtype(variable.dtype if plain else object),
                _attributes(variable),
                _Boxes(path, place, variable, stack).read,
            )
    return Container(variables, group_attrs[""], group_attrs)


def _attributes(owner: Any) -> dict[str, Any]:
    attrs = {}
    for name in owner.ncattrs():
        with suppress(KeyError):  # One of a type of the file's own.
            attrs[name] = owner.getncattr(name)
    return attrs


class _Boxes:
    """Reads one variable by the quickest way that works."""

    def __init__(self, path: str, place: str, variable: Any, stack: ExitStack) -> None:
        self._path, self._place, self._variable, self._stack = path, place, variable, stack
        self._quick: dict[str, Chunks | None] = {}

    def read(self, box: Box, along: str | None) -> Any:
        if along:
            if along not in self._quick:
                self._quick[along] = open_chunks(self._variable, along, lambda: self._hdf5)
            if (chunks := self._quick[along]) and (values := chunks.read(box)) is not None:
                return values
            self._fit_cache(box, along)
        try:
            return np.asarray(self._variable[tuple(box) or ...])
        except RuntimeError as error:
            if "filter" not in str(error).lower():
                raise
        return self._through_other_filters(box)

    @cached_property
    def _hdf5(self) -> Any:
        import h5py

        return self._stack.enter_context(h5py.File(self._path, "r", locking=False))[self._place]

    def _through_other_filters(self, box: Box) -> Any:
        """h5py knows some filters that the netCDF library lacks, such as lzf."""
        try:
            return self._hdf5[tuple(box)]
        except OSError as error:
            settings = self._hdf5.id.get_create_plist()
            filters = (settings.get_filter(k) for k in range(settings.get_nfilters()))
            names = listing(f"{name.decode()} {number}".strip() for number, _, _, name in filters)
            raise InputError(
                f"'{self._place}' needs an HDF5 filter that is not installed (of {names}); set "
                "HDF5_PLUGIN_PATH to a folder that has it, or compress the file with zlib"
            ) from error

    def _fit_cache(self, box: Box, along: str) -> None:
        """Let the cache hold every chunk that one step touches."""
        variable, chunks = self._variable, self._variable.chunking()
        if not isinstance(chunks, list):
            return
        count = math.prod(
            (part.stop - 1) // size - part.start // size + 1
            for dim, part, size in zip(variable.dimensions, box, chunks, strict=True)
            if dim != along
        )
        size = min((count + 1) * math.prod(chunks) * variable.dtype.itemsize, _MOST_CACHE_BYTES)
        if variable.get_var_chunk_cache()[0] != size:
            variable.set_var_chunk_cache(size, 10 * count + 1009, 1.0)


def _why_unreadable(path: Path, error: OSError) -> str:
    with path.open("rb") as file:
        start = file.read(24)
    if not start:
        return "the file is empty"
    if start.startswith((b"\x89HDF", b"CDF")):
        return f"the file is truncated or damaged ({error.strerror}); fetch it again"
    return f"this is not a NetCDF file: it starts with {start!r}"
