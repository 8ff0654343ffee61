"""The parts of `amplitude`, for the registry."""

from pathlib import Path

from climinfer.methods.amplitude.calibration.settings import AmplitudeTrial
from climinfer.methods.amplitude.demo.layout import FILES
from climinfer.methods.amplitude.settings import Amplitude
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


def _analysis() -> AnalysisModule[Amplitude]:
    from climinfer.methods.amplitude import analysis

    return analysis


def _summary() -> SummaryModule:
    from climinfer.methods.amplitude import summary

    return summary


def _figures() -> FiguresModule:
    from climinfer.methods.amplitude import figures

    return figures


def _trial() -> TrialModule[AmplitudeTrial]:
    from climinfer.methods.amplitude.calibration import trial

    return trial


def _millennium() -> DemoModule:
    from climinfer.methods.amplitude.demo import millennium

    return millennium


METHOD = Method(
    settings=Amplitude,
    analysis=_analysis,
    summary=_summary,
    figures=_figures,
    template=Path(__file__).with_name("template.yaml"),
    calibration=Scenario(AmplitudeTrial, _trial),
    demos=[Demo(FILES, _millennium)],
)
