"""What a method gets besides its settings and its main runs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Self

import numpy as np
import xarray as xr

from climinfer.core.seeds import generator
from climinfer.io.run import Run
from climinfer.io.store import Patterns
from climinfer.methods.shared.settings import MAIN
from climinfer.prepare.prepared import Prepared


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
    variants: Mapping[str, Sequence[Run]] = field(default_factory=dict)
    """The regions or seasons that the groups ask for, by label."""

    @classmethod
    def of(
        cls,
        prepared: Mapping[str, Prepared],
        seed: int,
        name: str,
        threads: int,
        shares: Sequence[xr.Dataset] = (),
    ) -> Self:
        return cls(
            seed,
            name,
            threads,
            patterns=prepared[MAIN].patterns if MAIN in prepared else None,
            groups={label: group.runs for label, group in prepared.items()},
            whitenings={
                label: group.whitening
                for label, group in prepared.items()
                if group.whitening is not None
            },
            shares=shares,
            variants={
                label: runs for group in prepared.values() for label, runs in group.variants.items()
            },
        )

    @property
    def main_runs(self) -> Sequence[Run]:
        return self.groups.get(MAIN, ())

    def random(self, *names: str | int) -> np.random.Generator:
        return generator(self.seed, self.name, *names)
