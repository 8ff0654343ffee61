"""The rows of summary.csv, and the findings for the report."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import xarray as xr

from climinfer.core.arrays import Floats
from climinfer.io.summary import Findings, Row, Table
from climinfer.methods.shared.changes import case_in_words
from climinfer.methods.shared.labels import number, percent

_QUANTILES = {"min": 0, "q05": 0.05, "q25": 0.25, "median": 0.5, "q75": 0.75, "q95": 0.95, "max": 1}
_IN_TABLES = ("mean", "sd", "min", "q25", "median", "q75", "max")


class _Description(NamedTuple):
    """How many changes there are, and their statistics by name."""

    size: int
    statistics: dict[str, float]


class _CaseSummary(NamedTuple):
    """One case's results, and its changes described with one vote for each run or each model."""

    results: xr.Dataset
    name: str
    units: str
    runs: _Description
    models: _Description


def model_means(results: xr.Dataset) -> xr.DataArray:
    """The changes with one value for each model: the mean of its runs."""
    return results.change.groupby("model").mean()


def _describe(changes: Floats) -> _Description:
    """The mean, the sd with the divisor n - 1, and linearly interpolated quantiles.

    changes: (run,) or (model,); those that are missing are left out.
    """
    known = changes[~np.isnan(changes)]
    moments = {"mean": known.mean(), "sd": known.std(ddof=1) if len(known) > 1 else np.nan}
    quantiles = np.quantile(known, list(_QUANTILES.values()))
    return _Description(len(known), moments | dict(zip(_QUANTILES, quantiles, strict=True)))


def _summarise_cases(results: xr.Dataset) -> Iterator[_CaseSummary]:
    for position, model_changes in enumerate(model_means(results).values):
        case = results.isel(case=position)
        yield _CaseSummary(
            results=case,
            name=case.case.item(),
            units=case.case_units.item(),
            runs=_describe(case.change.values),
            models=_describe(model_changes),
        )


def summary_rows(results: xr.Dataset) -> Iterator[Row]:
    for case in _summarise_cases(results):
        yield Row(case.name, "runs", case.runs.size)
        yield Row(case.name, "models", case.models.size)
        for statistic, value in case.runs.statistics.items():
            yield Row(case.name, statistic, value, units=case.units)
        for statistic, value in case.models.statistics.items():
            yield Row(case.name, f"{statistic}_of_models", value, units=case.units)
        if _is_filled(case.results):
            yield from _matrix_rows(case)


def _is_filled(case: xr.Dataset) -> bool:
    return "filled" in case and bool(case.filled.notnull().any())


def _uniqueness_note(case: xr.Dataset) -> str:
    unique = (case.determined == case.filled.notnull()).all()
    return "" if unique else "not unique: the design is not connected"


def _matrix_rows(case: _CaseSummary) -> Iterator[Row]:
    results = case.results
    doubt = _uniqueness_note(results)
    for filling in ("filled", "filled_by_iteration"):
        cells = results[filling].values[results.filled.notnull().values]
        note = doubt if np.isfinite(cells).all() else "the iteration did not converge"
        yield Row(case.name, f"mean_{filling}", cells.mean(), units=case.units, note=note)
        yield Row(case.name, f"sd_{filling}", cells.std(ddof=1), units=case.units, note=note)
    for source, share in zip(results.source.values, results.variance_share.values, strict=True):
        yield Row(case.name, f"variance_share_{source}", share, note=doubt)


def findings(results: xr.Dataset) -> Findings:
    cases = list(_summarise_cases(results))
    sentence = _answer(cases[0])
    if len(cases) > 1:
        agreeing = sum(_agree_on_sign(case.models) for case in cases)
        sentence += (
            f" In {agreeing} of all {len(cases)} cases, the central 90% of models agree on the "
            "sign."
        )
    vote = "Each model counts once, with the mean of its runs."
    tables = [_changes_table(cases, [case.models for case in cases], "model", vote)]
    if any(case.runs.size > case.models.size for case in cases):
        vote = "Each run counts once, so large ensembles dominate."
        tables.append(_changes_table(cases, [case.runs for case in cases], "run", vote))
    if "filled" in results:
        tables.append(_variance_table(results, cases))
    return Findings(sentence, [], tables)


def _agree_on_sign(changes: _Description) -> bool:
    return changes.statistics["q05"] * changes.statistics["q95"] > 0


def _answer(case: _CaseSummary) -> str:
    name = case_in_words(case.name)
    mean = number(case.models.statistics["mean"], case.units)
    if case.models.size == 1:
        answer = f"In the one model, {name} changes by {mean}."
    else:
        answer = (
            f"With each of {case.models.size} models counted once, {name} changes by {mean} "
            f"on average; the middle half give {_range_text(case.models, 'q25', 'q75')}, "
            f"and all {_range_text(case.models, 'min', 'max')}."
        )
    if case.runs.size > case.models.size:
        answer += f" The {case.runs.size} single runs give {_range_text(case.runs, 'min', 'max')}."
    return answer


def _range_text(changes: _Description, lower: str, upper: str) -> str:
    return f"{number(changes.statistics[lower])} to {number(changes.statistics[upper])}"


def _changes_table(
    cases: list[_CaseSummary], descriptions: list[_Description], voter: str, vote: str
) -> Table:
    rows = []
    for case, changes in zip(cases, descriptions, strict=True):
        statistics = [number(changes.statistics[name]) for name in _IN_TABLES]
        rows.append([case.name, case.units, str(changes.size), *statistics])
    return Table(
        title=f"Changes by {voter}",
        columns=["case", "units", f"{voter}s", *_IN_TABLES],
        rows=rows,
        note=f"{vote} The spread describes this ensemble and is no confidence interval.",
    )


def _variance_table(results: xr.Dataset, cases: list[_CaseSummary]) -> Table:
    rows = []
    for case in cases:
        if _is_filled(case.results):
            mean = number(float(case.results.filled.mean()))
            shares = map(percent, case.results.variance_share.values)
            rows.append([case.name, mean, *shares, _uniqueness_note(case.results)])
    has_runs = results.matrix.notnull().any("case")
    return Table(
        title="Variance of the filled GCM x RCM matrix",
        columns=["case", "filled mean", "GCM", "RCM", "rest", "note"],
        rows=rows,
        note=f"Runs exist for {int(has_runs.sum())} of {has_runs.size} pairs. Filled cells are "
        "additive by construction, so the rest is understated.",
    )
