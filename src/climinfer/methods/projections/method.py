"""The parts of `projections`, for the registry."""

from pathlib import Path

from climinfer.methods.projections.demo.layout import FILES
from climinfer.methods.projections.settings import Projections
from climinfer.methods.shared.interface import (
    AnalysisModule,
    Demo,
    DemoModule,
    FiguresModule,
    Method,
    SummaryModule,
    TableModule,
)


def _analysis() -> AnalysisModule[Projections]:
    from climinfer.methods.projections import analysis

    return analysis


def _summary() -> SummaryModule:
    from climinfer.methods.projections import summary

    return summary


def _figures() -> FiguresModule:
    from climinfer.methods.projections import figures

    return figures


def _ensembles() -> DemoModule:
    from climinfer.methods.projections.demo import ensembles

    return ensembles


def _table() -> TableModule:
    from climinfer.methods.projections import table

    return table


METHOD = Method(
    settings=Projections,
    analysis=_analysis,
    summary=_summary,
    figures=_figures,
    template=Path(__file__).with_name("template.yaml"),
    demos=[Demo(FILES, _ensembles)],
    tables={"changes.csv": _table},
)
