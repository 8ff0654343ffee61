"""What a Python call returns, and what the workflow has stored."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

from climinfer.io.results import read_results, recorded
from climinfer.io.summary import Findings
from climinfer.plots.style import styled
from climinfer.study.registry import METHODS


@dataclass(frozen=True)
class Result:
    method: str
    data: xr.Dataset
    """What the workflow writes to results.nc."""

    @property
    def summary(self) -> pd.DataFrame:
        """The rows of summary.csv, by subject and quantity."""
        table = pd.DataFrame(METHODS[self.method].summary().summary_rows(self.data))
        numbers = dict.fromkeys(("estimate", "lower", "upper", "level", "p_value"), float)
        return table.astype(numbers).set_index(["subject", "quantity"])

    @property
    def findings(self) -> Findings:
        return METHODS[self.method].summary().findings(self.data)

    @property
    def warnings(self) -> list[str]:
        return recorded(self.data, "warnings")

    def figures(self) -> dict[str, Figure]:
        plots = METHODS[self.method].figures().plots(self.data)
        return {plot.name: plot.figure for plot in styled(plots, recorded(self.data, "synthetic"))}

    def __repr__(self) -> str:
        return "\n".join([self.findings.sentence, *(f"Warning: {text}" for text in self.warnings)])


def load(folder: str | Path) -> Result:
    """An analysis that the workflow has run."""
    data = read_results(Path(folder, "results.nc"))
    return Result(recorded(data, "settings")["method"], data)
