"""The parts of `select`, for the registry."""

from pathlib import Path

from climinfer.methods.select.settings import Select
from climinfer.methods.shared.interface import (
    AnalysisModule,
    FiguresModule,
    Method,
    SummaryModule,
)


def _analysis() -> AnalysisModule[Select]:
    from climinfer.methods.select import analysis

    return analysis


def _summary() -> SummaryModule:
    from climinfer.methods.select import summary

    return summary


def _figures() -> FiguresModule:
    from climinfer.methods.select import figures

    return figures


METHOD = Method(
    settings=Select,
    analysis=_analysis,
    summary=_summary,
    figures=_figures,
    template=Path(__file__).with_name("template.yaml"),
)
