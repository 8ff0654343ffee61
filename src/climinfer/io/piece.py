"""What a reader finds in one file for one run."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from climinfer.core.arrays import Floats, Ints
from climinfer.io.grids import Space
from climinfer.io.netcdf.values import Source
from climinfer.io.run import Remarks
from climinfer.io.timeaxis import Stamps


@dataclass(frozen=True, eq=False)
class Piece:
    path: str
    stamps: Stamps | None
    """None where the file has no dates."""
    space: Space
    values: Source | Floats
    """Where the values are in a NetCDF file, or a table's values themselves."""
    positions: Ints
    """The place of each step in `values`."""
    variable: str
    units: str
    anomaly: bool
    remarks: Remarks
    model: str = ""
    member: str = ""
    synthetic: bool = False
    attributes: dict[str, str] = field(default_factory=dict)

    def read(self, steps: Ints) -> Floats:
        if isinstance(self.values, Source):
            return self.values.read(self.positions[steps], self.space.kept)
        return self.values[self.positions[steps]]

    def sample(self) -> Floats:
        """The first, middle and last step, which is enough to check units and sentinels."""
        last = len(self.positions) - 1
        return self.read(np.unique([0, last // 2, last] if self.space.size < 2**20 else [0]))

    def take(self, steps: Ints) -> Self:
        stamps = self.stamps and self.stamps.take(steps)
        return replace(self, stamps=stamps, positions=self.positions[steps])

    def scaled(self, scale: float, offset: float, units: str) -> Self:
        if isinstance(self.values, Source):
            return replace(
                self, values=replace(self.values, scale=scale, offset=offset), units=units
            )
        return replace(self, values=self.values * scale + offset, units=units)
