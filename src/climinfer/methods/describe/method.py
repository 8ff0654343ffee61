"""The parts of `describe`, for the registry."""

from pathlib import Path

from climinfer.methods.describe.settings import Describe
from climinfer.methods.shared.interface import (
    AnalysisModule,
    FiguresModule,
    Method,
    SummaryModule,
)


def _analysis() -> AnalysisModule[Describe]:
    from climinfer.methods.describe import analysis

    return analysis


def _summary() -> SummaryModule:
    from climinfer.methods.describe import summary

    return summary


def _figures() -> FiguresModule:
    from climinfer.methods.describe import figures

    return figures


METHOD = Method(
    settings=Describe,
    analysis=_analysis,
    summary=_summary,
    figures=_figures,
    template=Path(__file__).with_name("template.yaml"),
)
