"""The parts of `uncertainty`, for the registry."""

from pathlib import Path

from climinfer.methods.shared.interface import (
    AnalysisModule,
    FiguresModule,
    Method,
    Scenario,
    SummaryModule,
    TrialModule,
)
from climinfer.methods.uncertainty.calibration.settings import UncertaintyTrial
from climinfer.methods.uncertainty.settings import Uncertainty


def _analysis() -> AnalysisModule[Uncertainty]:
    from climinfer.methods.uncertainty import analysis

    return analysis


def _summary() -> SummaryModule:
    from climinfer.methods.uncertainty import summary

    return summary


def _figures() -> FiguresModule:
    from climinfer.methods.uncertainty import figures

    return figures


def _trial() -> TrialModule[UncertaintyTrial]:
    from climinfer.methods.uncertainty.calibration import trial

    return trial


METHOD = Method(
    settings=Uncertainty,
    analysis=_analysis,
    summary=_summary,
    figures=_figures,
    template=Path(__file__).with_name("template.yaml"),
    calibration=Scenario(UncertaintyTrial, _trial),
    parallel=True,
)
