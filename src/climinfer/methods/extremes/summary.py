"""The rows of summary.csv."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from climinfer.io.summary import Row, notes
from climinfer.methods.extremes.findings import findings
from climinfer.methods.extremes.reading import KIND_NAMES, SignalResult, each_signal, scale_changes
from climinfer.methods.shared.verdicts import NOT_SIMULATED, Estimate

__all__ = ["findings", "summary_rows"]

_PAPER = "the paper's interval, which is too narrow"
_ATTENUATED = "from CSE-I, uncorrected"


def summary_rows(results: xr.Dataset) -> Iterator[Row]:
    level = results.attrs["level"]
    for name in results.case.values.tolist():
        yield from _case_rows(name, results.sel(case=name), level)
    for signal in each_signal(results):
        if results.attrs["mode"] == "perfect_model":
            for kind in KIND_NAMES:
                for key, value in signal.over_runs(kind).items():
                    yield Row(signal.subject, f"{key}_{kind}", value)
        else:
            yield from _factor_rows(signal, level)
            yield from _change_rows(signal, level)


def _case_rows(name: str, case: xr.Dataset, level: float) -> Iterator[Row]:
    for key in ("sites", "dropped_sites", "first_year", "last_year"):
        yield Row(name, key, float(case[key]))
    for kind in ("csei", "cse") if "failed_replicates" in case else ():
        if case.scaling.sel(kind=kind).notnull().any():
            failed = float(case.failed_replicates.sel(kind=kind))
            yield Row(name, f"failed_replicates_{kind}", failed, note=f"of {case.sizes['draw']}")
    if "reach" in case:
        yield Row(name, "correlation_range", float(case.reach), units="km")
    if "regional_shape" in case:
        yield Estimate(*case.regional_shape.values).row(name, "shape", level)
        scale = Estimate(*case.scale_change.values).row(name, "scale_change", level, "%")
        yield scale._replace(p_value=float(case.scale_p_value), note=case.periods.item())
        if case.factor_scatter.notnull():
            scatter, p_value = float(case.factor_scatter), float(case.scatter_p_value)
            yield Row(name, "factor_scatter", scatter, p_value=p_value)


def _factor_rows(signal: SignalResult, level: float) -> Iterator[Row]:
    subject, data, comparable = signal.subject, signal.data, bool(signal.data.comparable)
    size_note = "" if data.simulated else NOT_SIMULATED
    if signal.attenuated:
        yield from signal.deciding.verdict_rows(subject, "", False, _ATTENUATED)
        if comparable:
            yield Row(subject, "consistent", note="not judged: the factor is biased towards 0")
        yield signal.deciding.row(subject, "scaling_uncorrected", level, note="biased towards 0")
    else:
        yield from signal.deciding.verdict_rows(subject, "", comparable, size_note=size_note)
    for kind in KIND_NAMES:
        factor, quantity = signal.factor(kind), f"scaling_{kind}"
        if not np.isnan(factor.value):
            paper = _PAPER if kind != "corrected" and factor.known else ""
            yield factor.row(subject, quantity, level, note=notes(signal.doubt(kind), paper))
            if paper:
                yield from factor.verdict_rows(
                    subject, f"_{kind}", comparable, signal.doubt(kind), size_note
                )
        elif kind == "corrected":
            yield Row(subject, quantity, note="the signal is too weak, or its noise unknown")
        elif "reach" in data and data.reach.notnull():
            yield Row(subject, quantity, note="the fit did not converge")
    yield Row(subject, "reliability", float(data.reliability))


def _change_rows(signal: SignalResult, level: float) -> Iterator[Row]:
    data, period = signal.data, f"{signal.data.attrs['return_period']:g}"
    note = notes(
        data.periods.item(),
        _ATTENUATED * signal.attenuated,
        "not to be trusted: the scale changes too" * scale_changes(data),
    )
    yield Estimate(*data.level_change.values).row(
        signal.subject,
        "return_level_change",
        level,
        data.case_units.item(),
        notes(f"of the {period}-year level" * bool(data.scaled), note),
    )
    # An infinite upper limit is a true one here: the event may have become impossible.
    later = Estimate(*data.later_period.values)
    yield Row(
        signal.subject,
        "return_period",
        *later,
        level if later.known else None,
        units="year",
        note=f"was {period}; median site; {note}",
    )
