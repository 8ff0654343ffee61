"""Reading one signal of one case out of the results."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import xarray as xr

from climinfer.core.names import joined
from climinfer.methods.shared.verdicts import Estimate

KIND_NAMES = {"corrected": "corrected", "csei": "CSE-I", "cse": "CSE"}


@dataclass(frozen=True)
class SignalResult:
    data: xr.Dataset

    @property
    def name(self) -> str:
        return str(self.data.signal.item())

    @property
    def subject(self) -> str:
        return joined(self.data.case_region.item(), self.data.case_index.item(), self.name)

    def factor(self, kind: str) -> Estimate:
        return Estimate(*self.data.scaling.sel(kind=kind).values)

    @property
    def deciding(self) -> Estimate:
        return Estimate(*self.data.deciding.values)

    @property
    def attenuated(self) -> bool:
        """Whether noise in the signal has drawn the deciding factor towards 0."""
        return not self.factor("corrected").known

    @property
    def verdict(self) -> str:
        return self.deciding.verdict(bool(self.data.simulated) and not self.attenuated)

    def doubt(self, kind: str) -> str:
        return "not reliable: far from CSE-I" if kind == "cse" and self.data.cse_strays else ""

    def over_runs(self, kind: str) -> dict[str, float]:
        """The statistics of a perfect-model test."""
        values = self.data.run_scaling.sel(kind=kind).dropna("run", how="all").values
        estimates, lower, upper = values.T
        if len(estimates) < 2:
            return {}
        statistics = {"mean": estimates.mean(), "sd": estimates.std(ddof=1), "runs": len(estimates)}
        if kind == "corrected":
            statistics["coverage"] = np.mean((lower <= 1) & (upper >= 1))
            statistics["detected"] = np.mean(lower > 0)
        return statistics


def each_signal(results: xr.Dataset) -> Iterator[SignalResult]:
    for case in results.case.values.tolist():
        for signal in results.signal.values.tolist():
            data = results.sel(case=case, signal=signal)
            if data.comparable.notnull():
                yield SignalResult(data)


def scale_changes(case: xr.Dataset) -> bool:
    return bool(case.scale_p_value < 1 - case.attrs["level"])


def sites_disagree(case: xr.Dataset) -> bool:
    return bool(case.scatter_p_value < 1 - case.attrs["level"])
