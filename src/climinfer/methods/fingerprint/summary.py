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


def _factor(results: xr.Dataset, signal: str, estimator: str | None = None) -> Estimate:
    return Estimate(
        *results.scaling.sel(signal=signal, estimator=estimator or results.estimator[0]).values
    )


def attributable(results: xr.Dataset, signal: str) -> Estimate:
    return _factor(results, signal).times(float(results.signal_change.sel(signal=signal)))


def summary_rows(results: xr.Dataset) -> Iterator[Row]:
    attrs, estimators = results.attrs, results.estimator.values.tolist()
    for key in (
        "entries",
        "segments",
        "dof",
        "modes" if attrs["covariance"] == "eof" else "shrinkage",
    ):
        yield Row("all", key, attrs[key])
    for estimator in estimators:
        own = results.sel(estimator=estimator)
        yield Row("all", f"residual_{estimator}", float(own.misfit), p_value=float(own.p_value))
        yield Row("all", f"residual_ratio_{estimator}", float(own.misfit_ratio))
    if "observed_change" in results:
        yield Row(
            "all",
            "observed_change",
            float(results.observed_change),
            units=attrs["units"],
            note=results.change_span.item(),
        )
    for signal, comparable in zip(
        results.signal.values.tolist(), results.comparable.values, strict=True
    ):
        size_note = "" if results.simulated.sel(signal=signal) else NOT_SIMULATED
        yield from _factor(results, signal).verdict_rows(
            signal, comparable=bool(comparable), size_note=size_note
        )
        for estimator in estimators:
            yield _factor(results, signal, estimator).row(
                signal, f"scaling_{estimator}", attrs["level"]
            )
        if "observed_change" in results:
            yield attributable(results, signal).row(
                signal, "attributable_change", attrs["level"], attrs["units"]
            )


def _attenuated(results: xr.Dataset) -> bool:
    return bool(results.estimator[0] == "ols" and results.attrs["noisy_signals"])


def _caveats(results: xr.Dataset) -> Iterator[str]:
    if results.p_value[0] < 1 - results.attrs["level"]:
        yield "The residual is larger than the controls explain, so these intervals are too narrow."
    if "leaning" in results and (weak := results.leaning.values > _MOST_LEANING).any():
        yield (
            "The control segments differ in how much they vary. If the ensembles and the "
            f"observations differ as much, the interval of {listing(results.signal.values[weak])} "
            "is too narrow; larger ensembles or fewer boxes would help."
        )
    if _attenuated(results):
        yield "Noise in the signals biases these factors towards 0, so their sizes are not judged."


def findings(results: xr.Dataset) -> Findings:
    attrs, signals, estimators = (
        results.attrs,
        results.signal.values.tolist(),
        results.estimator.values.tolist(),
    )
    judged = results.simulated.astype(bool) & (not _attenuated(results))
    verdicts = [_factor(results, s).verdict(bool(judged.sel(signal=s))) for s in signals]
    parts = [
        f"{s} is {verdict}, with a factor of {_factor(results, s).text()}"
        for s, verdict in zip(signals, verdicts, strict=True)
    ]
    whitening = {
        "ledoit-wolf": f"Ledoit-Wolf shrinkage of {attrs['shrinkage']:.2g}",
        "separable": "a covariance that is a product of time and space",
        "eof": counted(attrs["modes"], "EOF"),
    }[attrs["covariance"]]
    details = [
        f"{attrs['entries']:,} observed values are whitened by {attrs['segments']} control "
        f"segments, with {whitening}."
    ]
    if not np.isnan(p_value := float(results.p_value[0])):
        details.append(
            f"The residual is {float(results.misfit_ratio[0]):.2g} times that of a typical "
            f"control segment (p = {p_value:.2g})."
        )
    if covariates := [s for s in signals if not results.simulated.sel(signal=s)]:
        details.append(
            f"{listing(covariates)}: not a simulated response, so the factor is the change for "
            "each unit of the signal, and 1 has no meaning."
        )
    columns = ["signal", "verdict", *(estimator.upper() for estimator in estimators)]
    rows = [
        [s, verdict, *(_factor(results, s, e).text() for e in estimators)]
        for s, verdict in zip(signals, verdicts, strict=True)
    ]
    note = f"{percent(attrs['level'])} confidence sets in brackets."
    if "observed_change" in results:
        columns.append("attributable change")
        rows = [[*row, attributable(results, row[0]).text(attrs["units"])] for row in rows]
        observed = number(float(results.observed_change), attrs["units"])
        note += f" The observed change, {results.change_span.item()}, is {observed}."
    return Findings(
        " ".join(
            [f"At the {percent(attrs['level'])} level, {'; '.join(parts)}.", *_caveats(results)]
        ),
        details,
        [Table("Scaling factors", columns, rows, note)],
    )
