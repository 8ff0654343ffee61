"""The parts of `trend`, for the registry."""

from pathlib import Path

from climinfer.methods.shared.interface import (
    AnalysisModule,
    FiguresModule,
    Method,
    Scenario,
    SummaryModule,
    TrialModule,
)
from climinfer.methods.trend.calibration.settings import TrendTrial
from climinfer.methods.trend.settings import Trend


def _analysis() -> AnalysisModule[Trend]:
    from climinfer.methods.trend import analysis

    return analysis


def _summary() -> SummaryModule:
    from climinfer.methods.trend import summary

    return summary


def _figures() -> FiguresModule:
    from climinfer.methods.trend import figures

    return figures


def _trial() -> TrialModule[TrendTrial]:
    from climinfer.methods.trend.calibration import trial

    return trial


METHOD = Method(
    settings=Trend,
    analysis=_analysis,
    summary=_summary,
    figures=_figures,
    template=Path(__file__).with_name("template.yaml"),
    calibration=Scenario(TrendTrial, _trial),
)
