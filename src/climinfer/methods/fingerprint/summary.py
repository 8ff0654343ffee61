"""The rows of summary.csv, and the findings for the report."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from climinfer.core.errors import counted, listing
from climinfer.io.summary import Findings, Row, Table
from climinfer.methods.shared.labels import number, percent
from climinfer.methods.shared.verdicts import NOT_SIMULATED, Estimate

_MOST_LEANING = 0.75
"""A random bias of so many standard errors takes the coverage of a 95% interval to 88%."""


def of_leading_estimator(results: xr.Dataset) -> xr.Dataset:
    """The results of the study's first estimator, which gives the verdicts."""
    return results.isel(estimator=0)


def _factor(results: xr.Dataset, signal: str, estimator: str | None = None) -> Estimate:
    """By default the leading estimator's."""
    fit = results.sel(estimator=estimator) if estimator else of_leading_estimator(results)
    return Estimate(*fit.scaling.sel(signal=signal).values)


def attributable_change(results: xr.Dataset, signal: str) -> Estimate:
    """The signal's scaling factor times its change in the area mean."""
    return _factor(results, signal).times(float(results.signal_change.sel(signal=signal)))


def summary_rows(results: xr.Dataset) -> Iterator[Row]:
    yield from _overall_rows(results)
    for signal in results.signal.values.tolist():
        yield from _signal_rows(results, signal)


def _overall_rows(results: xr.Dataset) -> Iterator[Row]:
    attrs = results.attrs
    regularisation = "modes" if attrs["covariance"] == "eof" else "shrinkage"
    for key in ("entries", "segments", "dof", regularisation):
        yield Row("all", key, attrs[key])
    for estimator in results.estimator.values.tolist():
        fit = results.sel(estimator=estimator)
        yield Row("all", f"residual_{estimator}", float(fit.misfit), p_value=float(fit.p_value))
        yield Row("all", f"residual_ratio_{estimator}", float(fit.misfit_ratio))
    if "observed_change" in results:
        yield Row(
            "all",
            "observed_change",
            float(results.observed_change),
            units=attrs["units"],
            note=results.change_span.item(),
        )


def _signal_rows(results: xr.Dataset, signal: str) -> Iterator[Row]:
    level = results.attrs["level"]
    yield from _factor(results, signal).verdict_rows(
        signal,
        comparable=bool(results.comparable.sel(signal=signal)),
        size_note="" if results.simulated.sel(signal=signal) else NOT_SIMULATED,
    )
    for estimator in results.estimator.values.tolist():
        yield _factor(results, signal, estimator).row(signal, f"scaling_{estimator}", level)
    if "observed_change" in results:
        change = attributable_change(results, signal)
        yield change.row(signal, "attributable_change", level, results.attrs["units"])


def findings(results: xr.Dataset) -> Findings:
    verdicts = {signal: _verdict(results, signal) for signal in results.signal.values.tolist()}
    clauses = [
        f"{signal} is {verdict}, with a factor of {_factor(results, signal).text()}"
        for signal, verdict in verdicts.items()
    ]
    answer = f"At the {percent(results.attrs['level'])} level, {'; '.join(clauses)}."
    return Findings(
        sentence=" ".join([answer, *_caveats(results)]),
        details=list(_details(results)),
        tables=[_factors_table(results, verdicts)],
    )


def _biased_towards_zero(results: xr.Dataset) -> bool:
    """Whether the verdicts come from ordinary least squares on signals with noise."""
    return bool(of_leading_estimator(results).estimator == "ols" and results.attrs["noisy_signals"])


def _verdict(results: xr.Dataset, signal: str) -> str:
    judge_size = bool(results.simulated.sel(signal=signal)) and not _biased_towards_zero(results)
    return _factor(results, signal).verdict(judge_size)


def _caveats(results: xr.Dataset) -> Iterator[str]:
    if of_leading_estimator(results).p_value < 1 - results.attrs["level"]:
        yield "The residual is larger than the controls explain, so these intervals are too narrow."
    if "leaning" in results:
        in_doubt = results.signal.values[results.leaning.values > _MOST_LEANING]
        if len(in_doubt):
            yield (
                "The control segments differ in how much they vary. If the ensembles and the "
                f"observations differ as much, the interval of {listing(in_doubt)} is too narrow; "
                "larger ensembles or fewer boxes would help."
            )
    if _biased_towards_zero(results):
        yield "Noise in the signals biases these factors towards 0, so their sizes are not judged."


def _details(results: xr.Dataset) -> Iterator[str]:
    attrs = results.attrs
    covariance_texts = {
        "ledoit-wolf": f"Ledoit-Wolf shrinkage of {attrs['shrinkage']:.2g}",
        "separable": "a covariance that is a product of time and space",
        "eof": counted(attrs["modes"], "EOF"),
    }
    yield (
        f"{attrs['entries']:,} observed values are whitened by {attrs['segments']} control "
        f"segments, with {covariance_texts[attrs['covariance']]}."
    )
    fit = of_leading_estimator(results)
    if not np.isnan(fit.p_value):
        yield (
            f"The residual is {float(fit.misfit_ratio):.2g} times that of a typical control "
            f"segment (p = {float(fit.p_value):.2g})."
        )
    covariates = results.signal.values[results.simulated.values == 0].tolist()
    if covariates:
        yield (
            f"{listing(covariates)}: not a simulated response, so the factor is the change for "
            "each unit of the signal, and 1 has no meaning."
        )


def _factors_table(results: xr.Dataset, verdicts: dict[str, str]) -> Table:
    estimators = results.estimator.values.tolist()
    units = results.attrs["units"]
    has_change = "observed_change" in results
    rows = []
    for signal, verdict in verdicts.items():
        factors = [_factor(results, signal, estimator).text() for estimator in estimators]
        row = [signal, verdict, *factors]
        if has_change:
            row.append(attributable_change(results, signal).text(units))
        rows.append(row)

    columns = ["signal", "verdict", *(estimator.upper() for estimator in estimators)]
    note = f"{percent(results.attrs['level'])} confidence sets in brackets."
    if has_change:
        columns.append("attributable change")
        observed = number(float(results.observed_change), units)
        note += f" The observed change, {results.change_span.item()}, is {observed}."
    return Table("Scaling factors", columns, rows, note)
