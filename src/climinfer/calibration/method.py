"""The parts of `calibration`, for the registry."""

from pathlib import Path

from climinfer.calibration.settings import Calibration
from climinfer.methods.registry import SCENARIOS
from climinfer.methods.shared.interface import (
    FiguresModule,
    Method,
    ReplicatingModule,
    SummaryModule,
)


def _analysis() -> ReplicatingModule[Calibration]:
    from climinfer.calibration import analysis

    return analysis


def _summary() -> SummaryModule:
    from climinfer.calibration import summary

    return summary


def _figures() -> FiguresModule:
    from climinfer.calibration import figures

    return figures


METHOD = Method(
    settings=Calibration,
    analysis=_analysis,
    summary=_summary,
    figures=_figures,
    template=Path(__file__).with_name("template.yaml"),
    replicates=_analysis,
    parallel=True,
    also_runs=[scenario.trial for scenario in SCENARIOS.values()],
)
