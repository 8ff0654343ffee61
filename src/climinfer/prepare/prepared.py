"""What preparation hands to a method."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import xarray as xr

from climinfer.io.run import Run
from climinfer.io.store import Patterns


@dataclass(frozen=True)
class Prepared:
    """One group's `Preparation`, carried out."""

    runs: Sequence[Run]
    patterns: Patterns | None
    whitening: xr.Dataset | None
    variants: Mapping[str, Sequence[Run]]
