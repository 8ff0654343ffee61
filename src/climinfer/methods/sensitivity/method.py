"""The parts of `sensitivity`, for the registry."""

from pathlib import Path

from climinfer.methods.sensitivity.calibration.settings import SensitivityTrial
from climinfer.methods.sensitivity.demo.layout import PARAMETER_FILES, WARMING_FILES
from climinfer.methods.sensitivity.settings import Sensitivity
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


def _analysis() -> AnalysisModule[Sensitivity]:
    from climinfer.methods.sensitivity import analysis

    return analysis


def _summary() -> SummaryModule:
    from climinfer.methods.sensitivity import summary

    return summary


def _figures() -> FiguresModule:
    from climinfer.methods.sensitivity import figures

    return figures


def _trial() -> TrialModule[SensitivityTrial]:
    from climinfer.methods.sensitivity.calibration import trial

    return trial


def _warming() -> DemoModule:
    from climinfer.methods.sensitivity.demo import warming

    return warming


def _parameters() -> DemoModule:
    from climinfer.methods.sensitivity.demo import parameters

    return parameters


METHOD = Method(
    settings=Sensitivity,
    analysis=_analysis,
    summary=_summary,
    figures=_figures,
    template=Path(__file__).with_name("template.yaml"),
    calibration=Scenario(SensitivityTrial, _trial),
    demos=[Demo(WARMING_FILES, _warming), Demo(PARAMETER_FILES, _parameters)],
)
