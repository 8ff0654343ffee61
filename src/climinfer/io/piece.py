"""What the readers of arrays and of tables both give."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from climinfer.core.arrays import Floats, Ints
from climinfer.io.cf.values import Source
from climinfer.io.grids import Space
from climinfer.io.run import Remarks
from climinfer.io.timeaxis import Stamps


@dataclass(frozen=True, eq=False)
class Piece:
    """What one file holds of one run."""

    path: str
    stamps: Stamps | None
    """None where the file has no dates."""
    space: Space
    values: Source | Floats
    """Where the values are in a file of arrays, or a table's values, as (position, cell)."""
    positions: Ints
    """(step,): the position of each step in `values`."""
    variable: str
    units: str
    anomaly: bool
    remarks: Remarks
    model: str = ""
    member: str = ""
    synthetic: bool = False
    attributes: dict[str, str] = field(default_factory=dict)
    description: str = ""
    identity: dict[str, str] = field(default_factory=dict)
    """What the file says that it holds: its variable, model, member or level."""
    sample_range: tuple[float, float] | tuple[()] = ()
    """The least and the greatest of a sample of the values; empty if it has none at all."""
    continuation: bool = False
    """Whether it comes from the files of `splice`."""

    def read(self, steps: Ints) -> Floats:
        """The values, as (step, cell)."""
        if isinstance(self.values, Source):
            return self.values.read(self.positions[steps], self.space.kept)
        return self.values[self.positions[steps]]

    def take(self, steps: Ints) -> Self:
        stamps = self.stamps.take(steps) if self.stamps else None
        return replace(self, stamps=stamps, positions=self.positions[steps])

    def scaled(self, scales: Floats, offset: float, units: str) -> Self:
        """The piece in other units, with the values scales[step] * value + offset."""
        by_position = np.ones(self.positions.max() + 1)
        by_position[self.positions] = scales
        values: Source | Floats
        if isinstance(self.values, Source):
            scales_vary = np.ptp(scales) != 0
            scale = by_position if scales_vary else float(scales[0])
            values = replace(self.values, scale=scale, offset=offset)
        else:
            values = self.values[: len(by_position)] * by_position[:, None] + offset
        return replace(self, values=values, units=units)
