"""The parts of `pseudoproxy`, for the registry."""

from pathlib import Path

from climinfer.methods.amplitude.pseudoproxy.settings import Pseudoproxy
from climinfer.methods.shared.interface import (
    AnalysisModule,
    FiguresModule,
    Method,
    SummaryModule,
)


def _analysis() -> AnalysisModule[Pseudoproxy]:
    from climinfer.methods.amplitude.pseudoproxy import analysis

    return analysis


def _summary() -> SummaryModule:
    from climinfer.methods.amplitude.pseudoproxy import summary

    return summary


def _figures() -> FiguresModule:
    from climinfer.methods.amplitude.pseudoproxy import figures

    return figures


METHOD = Method(
    settings=Pseudoproxy,
    analysis=_analysis,
    summary=_summary,
    figures=_figures,
    template=Path(__file__).with_name("template.yaml"),
)
