"""What a method tells the rest of climinfer about itself, in its `method.py`.

Planning a study needs only the methods' settings. Their other parts bring in heavy libraries, so
each is given as a *loader*: a function that imports one module and returns it. mypy checks that
module against the protocols here, and a rule depends on the code that its loader imports.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, Protocol, TypeVar, get_args

from climinfer.methods.shared.settings import Analysis
from climinfer.methods.shared.trials.settings import Trial

if TYPE_CHECKING:
    import numpy as np
    import xarray as xr

    from climinfer.io.run import Run
    from climinfer.io.summary import Cell, Findings, Row
    from climinfer.methods.shared.context import Context
    from climinfer.methods.shared.trials.outcome import Outcome
    from climinfer.plots.style import Plot

Keys = TypeVar("Keys", bound=Analysis, contravariant=True)
TrialKeys = TypeVar("TrialKeys", bound=Trial, contravariant=True)
Loader = Callable[[], object]


class AnalysisModule(Protocol[Keys]):
    def analyse(self, runs: Sequence[Run], settings: Keys, context: Context) -> xr.Dataset:
        """Everything that results.nc holds. Tables and figures are made from that alone."""


class ReplicatingModule(AnalysisModule[Keys], Protocol[Keys]):
    def replicates(
        self, runs: Sequence[Run], settings: Keys, context: Context, share: slice
    ) -> xr.Dataset:
        """One job's share of the replicates, which `analyse` then finds in `context.shares`."""


class SummaryModule(Protocol):
    def summary_rows(self, results: xr.Dataset) -> Iterable[Row]: ...

    def findings(self, results: xr.Dataset) -> Findings: ...


class TableModule(Protocol):
    def table_rows(self, results: xr.Dataset) -> Iterable[Sequence[Cell]]:
        """The first row is the header."""


class FiguresModule(Protocol):
    def plots(self, results: xr.Dataset) -> Iterable[Plot]: ...


class TrialModule(Protocol[TrialKeys]):
    def trial(
        self, settings: TrialKeys, level: float, random: np.random.Generator
    ) -> Iterable[Outcome]:
        """Draw one synthetic sample, and give the method's tests and intervals for it."""


class DemoModule(Protocol):
    def write(self, folder: Path, part: str) -> None: ...


@dataclass(frozen=True)
class Scenario(Generic[TrialKeys]):
    """How a `calibration` analysis tries the method."""

    settings: type[TrialKeys]
    trial: Callable[[], TrialModule[TrialKeys]]


@dataclass(frozen=True)
class Demo:
    """Parts of the synthetic archive. A study reads them as `{demo}/<part>/<file>`."""

    files: Mapping[str, Sequence[str]]
    """The files of each part, which are planned before they are written."""
    writer: Callable[[], DemoModule]


@dataclass(frozen=True)
class Method(Generic[Keys]):
    settings: type[Keys]
    """The keys of a study's analysis. The one value of their `method` is the method's name."""
    analysis: Callable[[], AnalysisModule[Keys]]
    summary: Callable[[], SummaryModule]
    figures: Callable[[], FiguresModule]
    template: Path
    """The commented study that `climinfer init` writes."""
    calibration: Scenario[Any] | None = None
    demos: Sequence[Demo] = ()
    tables: Mapping[str, Callable[[], TableModule]] = field(default_factory=dict)
    """CSV files beside summary.csv, by name."""
    replicates: Callable[[], ReplicatingModule[Keys]] | None = None
    """If its settings' `job_count` can spread the work over several jobs."""
    parallel: bool = False
    """Whether it can use several cores."""
    also_runs: Sequence[Loader] = ()
    """Parts of other methods that its analysis reaches through the registry."""

    @property
    def name(self) -> str:
        (name,) = get_args(self.settings.model_fields["method"].annotation)
        return name
