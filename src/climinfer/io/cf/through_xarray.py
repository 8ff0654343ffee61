"""Opening Zarr stores and GRIB files as containers. xarray's backends give the stored numbers."""

import warnings
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from functools import lru_cache, partial
from posixpath import dirname, join
from typing import Any

import numpy as np

from climinfer.core.errors import InputError
from climinfer.core.files import size_and_date
from climinfer.io.cf.container import Box, Container, Variable

_AS_STORED: dict[str, Any] = dict.fromkeys(
    ("mask_and_scale", "decode_times", "decode_timedelta", "concat_characters", "cache"), False
)


def open_zarr(path: str, entry: str, stack: ExitStack) -> Container:
    """A folder, or a zip archive in which `entry` marks the store's root."""
    import xarray as xr
    import zarr
    from zarr.storage import LocalStore, ZipStore

    store = ZipStore(path, mode="r") if entry else LocalStore(path, read_only=True)
    with _faults_explained("Zarr"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Of metadata that are not consolidated.
        groups = xr.open_groups(
            zarr.open_group(store, mode="r", path=dirname(entry)).store_path,  # type: ignore[arg-type]
            engine="zarr",
            decode_coords=False,
            **_AS_STORED,
        )
    stack.callback(store.close)
    return _container({name.strip("/."): data for name, data in groups.items()}, "Zarr")


def open_grib(path: str) -> Container:
    return _indexed_grib(path, *size_and_date(path))


@lru_cache(maxsize=4)
def _indexed_grib(path: str, *_state: int) -> Container:
    """Indexing takes a pass over the file, so the index is kept, and never written beside it.

    Fields that do not fit into one array, as on different kinds of level, become groups.
    """
    try:
        import cfgrib
    except (ImportError, RuntimeError) as error:
        raise InputError(
            "this is GRIB, which needs the extra `grib` (cfgrib and eccodes): run `./run setup` "
            "in a checkout, or else `pip install '.[grib]'`"
        ) from error

    def datasets(**options: Any) -> Any:
        options |= {"indexpath": "", "errors": "raise"}
        return cfgrib.open_datasets(path, backend_kwargs=options, **_AS_STORED)

    with _faults_explained("GRIB"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            parts = datasets(time_dims=["valid_time"], extra_coords={"step": "valid_time"})
            parts = [part.drop_vars("step", errors="ignore") for part in parts]
        except ValueError:  # Several forecasts are valid at one time, and keep their two times.
            parts = datasets()
    names = [str(number + 1) for number in range(len(parts))] if len(parts) > 1 else [""]
    return _container(dict(zip(names, parts, strict=False)), "GRIB")


def _container(groups: Mapping[str, Any], kind: str) -> Container:
    def read(variable: Any, box: Box, _along: str | None) -> Any:
        with _faults_explained(kind):
            return np.array(variable[tuple(box)].values)

    def attributes(array: Any) -> dict[str, Any]:
        linked = array.encoding.get("coordinates")
        return array.attrs | ({"coordinates": linked} if linked else {})

    variables = {
        join(group, name): Variable(
            name, array.dims, array.shape, array.dtype, attributes(array), partial(read, array)
        )
        for group, data in groups.items()
        for name, array in data.variables.items()
    }
    attrs = {group: data.attrs for group, data in groups.items()}
    return Container(variables, attrs.get("", {}), attrs)


@contextmanager
def _faults_explained(kind: str) -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise
    except Exception as error:  # Each codec and decoder has errors of its own.
        raise InputError(f"it is damaged, or cannot be read as {kind} ({error})") from error
