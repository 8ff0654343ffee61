"""The parts of `compare`, for the registry."""

from pathlib import Path

from climinfer.methods.compare.calibration.settings import CompareTrial
from climinfer.methods.compare.demo.layout import FILES
from climinfer.methods.compare.settings import Compare
from climinfer.methods.shared.interface import (
    AnalysisModule,
    Demo,
    DemoModule,
    FiguresModule,
    Method,
    Scenario,
    SummaryModule,
    TrialModule,
)


def _analysis() -> AnalysisModule[Compare]:
    from climinfer.methods.compare import analysis

    return analysis


def _summary() -> SummaryModule:
    from climinfer.methods.compare import summary

    return summary


def _figures() -> FiguresModule:
    from climinfer.methods.compare import figures

    return figures


def _trial() -> TrialModule[CompareTrial]:
    from climinfer.methods.compare.calibration import trial

    return trial


def _seas() -> DemoModule:
    from climinfer.methods.compare.demo import seas

    return seas


METHOD = Method(
    settings=Compare,
    analysis=_analysis,
    summary=_summary,
    figures=_figures,
    template=Path(__file__).with_name("template.yaml"),
    calibration=Scenario(CompareTrial, _trial),
    demos=[Demo(FILES, _seas)],
)
