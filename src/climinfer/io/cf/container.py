"""What every format of arrays comes down to: named variables with dimensions and attributes."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from posixpath import dirname, join, normpath
from typing import Any, Self

import numpy as np

Box = Sequence[slice]
LINKS = ("bounds", "coordinates", "climatology", "cell_measures", "grid_mapping", "formula_terms")
"""The attributes by which a variable names those that describe it."""


class Described:
    attrs: Mapping[str, Any]

    def text(self, name: str) -> str:
        """An attribute; empty if it is absent."""
        return str(self.attrs.get(name, "")).strip()

    def numbers(self, name: str) -> list[float]:
        """An attribute; empty if it is absent or holds no numbers."""
        try:
            return np.asarray(self.attrs.get(name, ())).astype(float).ravel().tolist()
        except (TypeError, ValueError):
            return []


@dataclass(frozen=True, eq=False)
class Variable(Described):
    name: str
    dims: tuple[str, ...]
    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    attrs: Mapping[str, Any]
    stored: Callable[[Box, str | None], Any]
    """Gives a box of the numbers as they are stored. It is also told the dimension along which the
    next boxes will follow."""

    @classmethod
    def of(cls, name: str, dims: tuple[str, ...], values: Any, attrs: Mapping[str, Any]) -> Self:
        """From an array in memory."""
        return cls(
            name, dims, values.shape, values.dtype, attrs, lambda box, _: values[tuple(box)].copy()
        )

    @property
    def ndim(self) -> int:
        return len(self.dims)

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def is_numeric(self) -> bool:
        return self.dtype.kind in "fiu"

    def whole(self) -> Any:
        return np.asarray(self.stored([slice(0, size) for size in self.shape], None))

    def at(self, entries: Mapping[str, int]) -> Self:
        """With those of these dimensions that it has fixed at one entry each."""
        box = [
            slice(entries[dim], entries[dim] + 1) if dim in entries else slice(0, size)
            for dim, size in zip(self.dims, self.shape, strict=True)
        ]
        fixed = tuple(axis for axis, dim in enumerate(self.dims) if dim in entries)
        dims = tuple(dim for dim in self.dims if dim not in entries)
        values = np.asarray(self.stored(box, None)).squeeze(fixed)
        return self.of(self.name, dims, values, self.attrs)

    def labels(self) -> list[str]:
        """Its values as text."""
        values = self.whole()
        if values.dtype.kind == "f":
            return [np.format_float_positional(value, trim="-") for value in values.ravel()]
        if values.dtype == "S1" and values.ndim > 1:
            values = np.ascontiguousarray(values).view(f"S{values.shape[-1]}")
        return [_decoded(value).strip() for value in values.ravel().tolist()]

    def linked(self, *keys: str) -> list[str]:
        """The names in such attributes as `coordinates`, without their groups."""
        words = (word for key in keys for word in self.text(key).split())
        return [word.removesuffix(":").rpartition("/")[2] for word in words]


def _decoded(value: object) -> str:
    if not isinstance(value, bytes):
        return str(value)
    value = value.partition(b"\0")[0]
    try:
        return value.decode()
    except UnicodeDecodeError:
        return value.decode("latin-1")


@dataclass(frozen=True, eq=False)
class Container(Described):
    variables: Mapping[str, Variable]
    """By their paths, such as `Grid/precipitation`."""
    attrs: Mapping[str, Any]
    group_attrs: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)

    @property
    def sizes(self) -> dict[str, int]:
        return {
            dim: size
            for variable in self.variables.values()
            for dim, size in zip(variable.dims, variable.shape, strict=True)
        }

    def around(self, path: str) -> Self:
        """What a variable can see, by plain names: its own group, what it links to in others, and
        the groups above it. The nearest of two with one name wins (CF 2.7)."""
        groups = [dirname(path)]
        while groups[-1]:
            groups.append(dirname(groups[-1]))
        chosen = self.variables[path]
        links = (word for key in LINKS for word in chosen.text(key).split() if "/" in word)
        paths = [path, *(normpath(join("/", groups[0], link)).lstrip("/") for link in links)]
        paths += [other for group in groups for other in self.variables if dirname(other) == group]
        sizes, near = dict(zip(chosen.dims, chosen.shape, strict=True)), {}
        for variable in (self.variables[other] for other in paths if other in self.variables):
            extents = zip(variable.dims, variable.shape, strict=True)
            if variable.name not in near and all(sizes.get(d, size) == size for d, size in extents):
                near[variable.name] = variable
        attrs = dict(self.attrs)
        for group in reversed(groups):
            attrs |= self.group_attrs.get(group, {})
        return replace(self, variables=near, attrs=attrs, group_attrs={})
