"""What a method gets besides its settings and its main runs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import xarray as xr

from climinfer.core.seeds import generator
from climinfer.io.run import Run
from climinfer.io.store import Patterns


@dataclass(frozen=True)
class Context:
    seed: int = 0
    name: str = "analysis"
    threads: int = 1
    patterns: Patterns | None = None
    """The basis or the regions' weights that reduced the main runs' fields."""
    groups: Mapping[str, Sequence[Run]] = field(default_factory=dict)
    """The prepared runs of each of the analysis's groups."""
    whitenings: Mapping[str, xr.Dataset] = field(default_factory=dict)
    """From the whitening stage, for each group that has controls."""
    shares: Sequence[xr.Dataset] = ()
    """The method's `replicates`, where other jobs have computed them."""

    def random(self, *names: str | int) -> np.random.Generator:
        return generator(self.seed, self.name, *names)
