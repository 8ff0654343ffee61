"""The parts of `extremes`, for the registry."""

from pathlib import Path

from climinfer.methods.extremes.calibration.settings import ExtremesTrial
from climinfer.methods.extremes.demo.layout import FILES
from climinfer.methods.extremes.settings import Extremes
from climinfer.methods.shared.interface import (
    Demo,
    DemoModule,
    FiguresModule,
    Method,
    ReplicatingModule,
    Scenario,
    SummaryModule,
    TrialModule,
)


def _analysis() -> ReplicatingModule[Extremes]:
    from climinfer.methods.extremes import analysis

    return analysis


def _summary() -> SummaryModule:
    from climinfer.methods.extremes import summary

    return summary


def _figures() -> FiguresModule:
    from climinfer.methods.extremes import figures

    return figures


def _trial() -> TrialModule[ExtremesTrial]:
    from climinfer.methods.extremes.calibration import trial

    return trial


def _annual_extremes() -> DemoModule:
    from climinfer.methods.extremes.demo import annual_extremes

    return annual_extremes


METHOD = Method(
    settings=Extremes,
    analysis=_analysis,
    summary=_summary,
    figures=_figures,
    template=Path(__file__).with_name("template.yaml"),
    calibration=Scenario(ExtremesTrial, _trial),
    demos=[Demo(FILES, _annual_extremes)],
    replicates=_analysis,
    parallel=True,
)
