"""The parts of `fingerprint`, for the registry."""

from pathlib import Path

from climinfer.methods.fingerprint.calibration.settings import FingerprintTrial
from climinfer.methods.fingerprint.settings import Fingerprint
from climinfer.methods.shared.interface import (
    AnalysisModule,
    FiguresModule,
    Method,
    Scenario,
    SummaryModule,
    TrialModule,
)


def _analysis() -> AnalysisModule[Fingerprint]:
    from climinfer.methods.fingerprint import analysis

    return analysis


def _summary() -> SummaryModule:
    from climinfer.methods.fingerprint import summary

    return summary


def _figures() -> FiguresModule:
    from climinfer.methods.fingerprint import figures

    return figures


def _trial() -> TrialModule[FingerprintTrial]:
    from climinfer.methods.fingerprint.calibration import trial

    return trial


METHOD = Method(
    settings=Fingerprint,
    analysis=_analysis,
    summary=_summary,
    figures=_figures,
    template=Path(__file__).with_name("template.yaml"),
    calibration=Scenario(FingerprintTrial, _trial),
)
