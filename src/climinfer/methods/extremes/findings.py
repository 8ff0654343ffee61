"""The findings of `extremes` in words, and the tables of the report."""

from collections.abc import Callable, Iterator

import numpy as np
import xarray as xr

from climinfer.core.errors import counted, listing
from climinfer.io.summary import Findings, Table
from climinfer.methods.extremes.reading import (
    KIND_NAMES,
    SignalResult,
    each_signal,
    scale_changes,
    sites_disagree,
)
from climinfer.methods.shared.labels import number, percent
from climinfer.methods.shared.verdicts import Estimate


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
    signals = list(each_signal(results))
    answer = _one_case(results, signals) if results.sizes["case"] == 1 else _many(results, signals)
    details = [
        "Verdicts rest on the estimate corrected for noise in the signals, where there is one. "
        "The paper's estimates are biased towards 0 by that noise, and its intervals cover the "
        "truth less often than they claim.",
        "That a signal caused the change also needs every important forcing to be among the "
        "signals.",
    ]
    if all(signal.data.reliability > 0.999 for signal in signals):
        details.append(
            "Without an ensemble, only this record shows how much the climate varies over decades. "
            "Where it varies much, the intervals are somewhat too narrow."
        )
    if any(signal.data.simulated for signal in signals):
        details.append("A factor of 1 means that the observed response has the simulated size.")
    if given := dict.fromkeys(signal.name for signal in signals if not signal.data.simulated):
        change = "change of the extremes' logarithm" if results.scaled.all() else "change"
        details.append(
            f"{listing(given)}: not a simulated response, so the factor is the {change} for each "
            "unit of the signal, and 1 has no meaning."
        )
    return " ".join([answer, *_caveats(results, signals)]), details, _factor_table(results, signals)


def _one_case(results: xr.Dataset, signals: list[SignalResult]) -> str:
    parts = (
        f"{signal.name} is {signal.verdict}, with a factor of {signal.deciding.text()}"
        for signal in signals
    )
    sites = counted(int(results.sites[0]), "site")
    return f"At the {percent(results.attrs['level'])} level over {sites}, {'; '.join(parts)}."


def _many(results: xr.Dataset, signals: list[SignalResult]) -> str:
    counts = []
    for name in results.signal.values:
        factors = [signal.deciding for signal in signals if signal.name == name]
        opposite = sum(factor.opposite for factor in factors)
        counts.append(
            f"{name} in {sum(factor.detected for factor in factors)} of {len(factors)}"
            + f" (and with a negative factor in {opposite})" * bool(opposite)
        )
    level = percent(results.attrs["level"])
    return f"At the {level} level, the cases in which a signal is detected are: {listing(counts)}."


def _caveats(results: xr.Dataset, signals: list[SignalResult]) -> Iterator[str]:
    """A sentence for each assumption that is in doubt."""
    cases = [results.sel(case=name) for name in results.case.values]

    def where(holds: Callable[[xr.Dataset], bool]) -> str | None:
        names = [case.case.item() for case in cases if holds(case)]
        return None if not names else "" if len(names) == len(cases) else f" in {listing(names, 6)}"

    if noisy := [signal.subject for signal in signals if signal.attenuated]:
        yield (
            f"Noise in the signal biases the factor of {listing(noisy, 6)} towards 0, so its size "
            "is not judged."
        )
    if (place := where(sites_disagree)) is not None:
        yield f"The sites do not share one factor{place}, so it is only their average."
    if (place := where(scale_changes)) is not None:
        yield f"The scale changes too{place}, so the return levels and periods are in doubt."
    elif (place := where(lambda case: bool(case.shifted_rain))) is not None:
        yield f"Rain is fitted by a shift{place}, which may understate the change of rare levels."


def _factor_table(results: xr.Dataset, signals: list[SignalResult]) -> Table:
    kinds = [kind for kind in KIND_NAMES if results.scaling.sel(kind=kind).notnull().any()]
    rows = [
        [
            signal.subject,
            signal.verdict,
            *(signal.doubt(kind) or signal.factor(kind).text() for kind in kinds),
            Estimate(*signal.data.level_change.values).text(signal.data.case_units.item()),
            _period_text(Estimate(*signal.data.later_period.values)),
        ]
        for signal in signals
    ]
    period = f"{results.attrs['return_period']:g}-year"
    columns = [
        "signal",
        "verdict",
        *(KIND_NAMES[kind] for kind in kinds),
        f"change of the {period} level",
        f"{period} event now every",
    ]
    note = (
        f"{percent(results.attrs['level'])} intervals in brackets. Changes are those due to the "
        f"signal from {results.periods.values[0]}. Return periods are in years, at the median site."
    )
    return Table("Scaling factors", columns, rows, note)


def _period_text(period: Estimate) -> str:
    value, lower, upper = ("never" if np.isinf(years) else number(years) for years in period)
    return f"{value} ({lower} to {upper})" if period.known else value


def _perfect_model(results: xr.Dataset) -> tuple[str, list[str], Table]:
    rows, leads = [], []
    for signal in each_signal(results):
        name = signal.subject
        spreads = {kind: own for kind in KIND_NAMES if (own := signal.over_runs(kind))}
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
