"""The rows of summary.csv, and the findings for the report."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from climinfer.core.errors import counted, listing
from climinfer.io.summary import Findings, Row, Table, notes
from climinfer.methods.shared.labels import joined, number, percent
from climinfer.methods.shared.verdicts import Estimate

KIND_NAMES = {"corrected": "corrected", "csei": "CSE-I", "cse": "CSE"}
_PAPER = "the paper's interval, which is too narrow"


def _signals(results: xr.Dataset) -> Iterator[tuple[str, xr.Dataset]]:
    for case in results.case.values.tolist():
        for signal in results.signal.values.tolist():
            own = results.sel(case=case, signal=signal)
            if own.comparable.notnull():
                yield joined(own.case_region.item(), own.case_index.item(), signal), own


def _deciding(signal: xr.Dataset) -> tuple[Estimate, str]:
    corrected = Estimate(*signal.scaling.sel(kind="corrected").values)
    if corrected.known:
        return corrected, ""
    return Estimate(*signal.scaling.sel(kind="csei").values), "from CSE-I, uncorrected"


def _doubt(signal: xr.Dataset, kind: str) -> str:
    return "not reliable: far from CSE-I" if kind == "cse" and signal.cse_strays else ""


def _spread(signal: xr.Dataset, kind: str) -> dict[str, float]:
    estimates, lower, upper = signal.run_scaling.sel(kind=kind).dropna("run", how="all").values.T
    if len(estimates) < 2:
        return {}
    statistics = {"mean": estimates.mean(), "sd": estimates.std(ddof=1), "runs": len(estimates)}
    if kind == "corrected":
        statistics |= {
            "coverage": np.mean((lower <= 1) & (upper >= 1)),
            "detected": np.mean(lower > 0),
        }
    return statistics


def summary_rows(results: xr.Dataset) -> Iterator[Row]:
    level = results.attrs["level"]
    for name in results.case.values.tolist():
        case = results.sel(case=name)
        for key in ("sites", "dropped_sites", "first_year", "last_year"):
            yield Row(name, key, float(case[key]))
        for kind in ("csei", "cse") if "failed_replicates" in case else ():
            if case.scaling.sel(kind=kind).notnull().any():
                yield Row(
                    name,
                    f"failed_replicates_{kind}",
                    float(case.failed_replicates.sel(kind=kind)),
                    note=f"of {results.sizes['draw']}",
                )
        if "reach" in case:
            yield Row(name, "correlation_range", float(case.reach), units="km")
    for subject, signal in _signals(results):
        if results.attrs["mode"] == "perfect_model":
            for kind in KIND_NAMES:
                yield from (
                    Row(subject, f"{key}_{kind}", value)
                    for key, value in _spread(signal, kind).items()
                )
            continue
        comparable = bool(signal.comparable)
        deciding, note = _deciding(signal)
        yield from deciding.verdict_rows(subject, "", comparable, note)
        for kind in KIND_NAMES:
            estimate = Estimate(*signal.scaling.sel(kind=kind).values)
            if not np.isnan(estimate.value):
                paper = _PAPER if kind != "corrected" and estimate.known else ""
                doubt = _doubt(signal, kind)
                yield estimate.row(subject, f"scaling_{kind}", level, note=notes(doubt, paper))
                if paper:
                    yield from estimate.verdict_rows(subject, f"_{kind}", comparable, doubt)
            elif kind == "corrected":
                yield Row(
                    subject,
                    "scaling_corrected",
                    note="the signal is too weak, or its noise unknown",
                )
            elif "reach" in signal and signal.reach.notnull():
                yield Row(subject, f"scaling_{kind}", note="the fit did not converge")
        yield Row(subject, "reliability", float(signal.reliability))
        periods = notes(signal.periods.item(), note)
        yield Estimate(*signal.level_change.values).row(
            subject, "return_level_change", level, signal.case_units.item(), periods
        )
        was = f"was {results.attrs['return_period']:g}; median site; {periods}"
        later, lower, upper = signal.later_period.values
        yield Row(subject, "return_period", later, lower, upper, level, units="year", note=was)


def findings(results: xr.Dataset) -> Findings:
    sentence, details, table = (
        _perfect_model if results.attrs["mode"] == "perfect_model" else _observed
    )(results)
    cases = (results.sel(case=name) for name in results.case.values)
    rows = [
        [
            c.case.item(),
            c.extent.item(),
            f"{int(c.first_year)}-{int(c.last_year)}",
            str(int(c.sites)),
            str(int(c.dropped_sites)),
        ]
        for c in cases
    ]
    return Findings(
        sentence,
        details,
        [table, Table("Sites", ["case", "sites lie at", "years", "used", "dropped"], rows)],
    )


def _observed(results: xr.Dataset) -> tuple[str, list[str], Table]:
    level, signals = percent(results.attrs["level"]), dict(_signals(results))
    if results.sizes["case"] == 1:
        parts = [
            f"{name} is {_deciding(own)[0].verdict(bool(own.comparable))}, with a factor of "
            f"{_deciding(own)[0].text()}"
            for name, own in signals.items()
        ]
        sentence = (
            f"At the {level} level over {counted(int(results.sites[0]), 'site')}, "
            f"{'; '.join(parts)}."
        )
    else:
        counts = []
        for name in results.signal.values:
            tests = [_deciding(own)[0].detected for own in signals.values() if own.signal == name]
            counts.append(f"{name} in {sum(tests)} of {len(tests)}")
        sentence = (
            f"At the {level} level, the cases in which a signal is detected are: {listing(counts)}."
        )
    details = [
        "Verdicts rest on the estimate corrected for noise in the signals, where there is one. "
        "The paper's estimates are biased towards 0 by that noise, and its intervals cover the "
        "truth less often than they claim.",
        "A factor of 1 means that the observed response has the simulated size. That the signal "
        "caused it also needs every important forcing to be among the signals.",
    ]
    if other := dict.fromkeys(own.signal.item() for own in signals.values() if not own.comparable):
        details.append(
            f"{listing(other)}: given in other units than the observations, so 1 has no meaning."
        )
    kinds = [kind for kind in KIND_NAMES if results.scaling.sel(kind=kind).notnull().any()]
    rows = [
        [
            name,
            _deciding(own)[0].verdict(bool(own.comparable)),
            *(
                _doubt(own, kind) or Estimate(*own.scaling.sel(kind=kind).values).text()
                for kind in kinds
            ),
            Estimate(*own.level_change.values).text(own.case_units.item()),
            "{} ({} to {})".format(*map(number, own.later_period.values)),
        ]
        for name, own in signals.items()
    ]
    period = f"{results.attrs['return_period']:g}-year"
    columns = [
        "signal",
        "verdict",
        *(KIND_NAMES[kind] for kind in kinds),
        "change of return levels",
        f"{period} event now every",
    ]
    note = (
        f"{level} intervals in brackets. Changes are those due to the signal from "
        f"{results.periods.values[0]}. Return periods are in years, at the median site, and their "
        "intervals allow only for the factor's error."
    )
    return sentence, details, Table("Scaling factors", columns, rows, note)


def _perfect_model(results: xr.Dataset) -> tuple[str, list[str], Table]:
    rows, leads = [], []
    for name, signal in _signals(results):
        spreads = {kind: own for kind in KIND_NAMES if (own := _spread(signal, kind))}
        for kind, own in spreads.items():
            shares = (percent(own[key]) if key in own else "" for key in ("coverage", "detected"))
            rows.append(
                [
                    name,
                    KIND_NAMES[kind],
                    str(own["runs"]),
                    number(own["mean"]),
                    number(own["sd"]),
                    *shares,
                ]
            )
        leads.append(
            f"{name} "
            + listing(
                f"{number(own['mean'])} ({KIND_NAMES[kind]})" for kind, own in spreads.items()
            )
        )
    sentence = (
        "With each run in turn as the observations, the true factor of 1 is on average "
        f"estimated as: {'; '.join(leads[:2])}."
    )
    details = [
        "The runs share their signals, so the spread and coverage here hold little of the "
        "signals' own error."
    ]
    columns = ["signal", "estimator", "runs", "mean", "sd", "intervals covering 1", "detected"]
    return sentence, details, Table("Perfect-model test", columns, rows)
