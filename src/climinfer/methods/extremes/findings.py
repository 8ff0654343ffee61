"""The findings of `extremes` in words, and the tables of the report."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import xarray as xr

from climinfer.core.errors import counted, listing
from climinfer.io.summary import Findings, Table
from climinfer.methods.extremes.reading import (
    KIND_NAMES,
    SignalResult,
    each_case,
    each_signal,
    estimated_kinds,
    is_perfect_model,
    scale_changes,
    sites_disagree,
)
from climinfer.methods.shared.labels import number, percent
from climinfer.methods.shared.verdicts import Estimate

_NOISELESS = 0.999
"""A signal with a reliability above this is taken to be given, not estimated."""
_MOST_NAMED = 6
"""The cases or signals that a caveat names."""
_MOST_PERFECT_MODEL_SIGNALS = 2
"""The signals that the sentence of a perfect-model test reports."""


def findings(results: xr.Dataset) -> Findings:
    signals = list(each_signal(results))
    if is_perfect_model(results):
        sentence = _perfect_model_sentence(signals)
        details = [
            "The runs share their signals, so the spread and coverage here hold little of the "
            "signals' own error."
        ]
        table = _perfect_model_table(signals)
    else:
        if results.sizes["case"] == 1:
            answer = _verdicts_sentence(results, signals)
        else:
            answer = _detection_counts_sentence(results, signals)
        sentence = " ".join([answer, *_caveats(results, signals)])
        details = _details(results, signals)
        table = _factor_table(results, signals)
    return Findings(sentence, details, [table, _site_table(results)])


def _verdicts_sentence(results: xr.Dataset, signals: list[SignalResult]) -> str:
    """For a single case."""
    verdicts = "; ".join(
        f"{signal.name} is {signal.verdict}, with a factor of {signal.deciding.text()}"
        for signal in signals
    )
    sites = counted(int(results.sites.item()), "site")
    return f"At the {percent(results.attrs['level'])} level over {sites}, {verdicts}."


def _detection_counts_sentence(results: xr.Dataset, signals: list[SignalResult]) -> str:
    """For several cases."""
    counts = []
    for name in results.signal.values:
        factors = [signal.deciding for signal in signals if signal.name == name]
        detected = sum(factor.detected for factor in factors)
        opposite = sum(factor.opposite for factor in factors)
        count = f"{name} in {detected} of {len(factors)}"
        if opposite:
            count += f" (and with a negative factor in {opposite})"
        counts.append(count)
    level = percent(results.attrs["level"])
    return f"At the {level} level, the cases in which a signal is detected are: {listing(counts)}."


def _caveats(results: xr.Dataset, signals: list[SignalResult]) -> Iterator[str]:
    """A sentence for each assumption that is in doubt."""
    cases = each_case(results)
    attenuated = [signal.subject for signal in signals if signal.attenuated]
    disagreeing = [case for case in cases if sites_disagree(case)]
    changing_scale = [case for case in cases if scale_changes(case)]
    shifted_rain = [case for case in cases if case.shifted_rain]

    def in_cases(affected: list[xr.Dataset]) -> str:
        """Names the affected cases, unless all are."""
        if len(affected) == len(cases):
            return ""
        return f" in {listing((case.case.item() for case in affected), _MOST_NAMED)}"

    if attenuated:
        yield (
            f"Noise in the signal biases the factor of {listing(attenuated, _MOST_NAMED)} towards "
            "0, so its size is not judged."
        )
    if disagreeing:
        place = in_cases(disagreeing)
        yield f"The sites do not share one factor{place}, so it is only their average."
    if changing_scale:
        place = in_cases(changing_scale)
        yield f"The scale changes too{place}, so the return levels and periods are in doubt."
    elif shifted_rain:
        place = in_cases(shifted_rain)
        yield f"Rain is fitted by a shift{place}, which may understate the change of rare levels."


def _details(results: xr.Dataset, signals: list[SignalResult]) -> list[str]:
    details = [
        "Verdicts rest on the estimate corrected for noise in the signals, where there is one. "
        "The paper's estimates are biased towards 0 by that noise, and its intervals cover the "
        "truth less often than they claim.",
        "That a signal caused the change also needs every important forcing to be among the "
        "signals.",
    ]
    if all(signal.data.reliability > _NOISELESS for signal in signals):
        details.append(
            "Without an ensemble, only this record shows how much the climate varies over decades. "
            "Where it varies much, the intervals are somewhat too narrow."
        )
    if any(signal.data.simulated for signal in signals):
        details.append("A factor of 1 means that the observed response has the simulated size.")
    covariates = dict.fromkeys(signal.name for signal in signals if not signal.data.simulated)
    if covariates:
        change = "change of the extremes' logarithm" if results.scaled.all() else "change"
        details.append(
            f"{listing(covariates)}: not a simulated response, so the factor is the {change} for "
            "each unit of the signal, and 1 has no meaning."
        )
    return details


def _factor_table(results: xr.Dataset, signals: list[SignalResult]) -> Table:
    kinds = estimated_kinds(results.scaling)
    period = f"{results.attrs['return_period']:g}-year"
    columns = [
        "signal",
        "verdict",
        *(KIND_NAMES[kind] for kind in kinds),
        f"change of the {period} level",
        f"{period} event now every",
    ]
    rows = []
    for signal in signals:
        factors = [signal.doubt(kind) or signal.factor(kind).text() for kind in kinds]
        level_change = signal.level_change.text(signal.data.case_units.item())
        later_period = _period_text(signal.later_period)
        rows.append([signal.subject, signal.verdict, *factors, level_change, later_period])
    note = (
        f"{percent(results.attrs['level'])} intervals in brackets. Changes are those due to the "
        f"signal {_periods_clause(results)}. Return periods are in years, at the median site."
    )
    return Table("Scaling factors", columns, rows, note)


def _periods_clause(results: xr.Dataset) -> str:
    cases_by_periods = defaultdict(list)
    for case, periods in zip(results.case.values, results.periods.values, strict=True):
        cases_by_periods[periods].append(case)
    if len(cases_by_periods) == 1:
        return f"from {next(iter(cases_by_periods))}"
    return "; ".join(
        f"from {span} for {listing(cases)}" for span, cases in cases_by_periods.items()
    )


def _period_text(period: Estimate) -> str:
    value, lower, upper = ("never" if np.isinf(years) else number(years) for years in period)
    return f"{value} ({lower} to {upper})" if period.known else value


def _site_table(results: xr.Dataset) -> Table:
    rows = [
        [
            case.case.item(),
            case.extent.item(),
            f"{int(case.first_year)}-{int(case.last_year)}",
            str(int(case.sites)),
            str(int(case.dropped_sites)),
        ]
        for case in each_case(results)
    ]
    return Table("Sites", ["case", "sites lie at", "years", "used", "dropped"], rows)


def _perfect_model_sentence(signals: list[SignalResult]) -> str:
    averages = []
    for signal in signals[:_MOST_PERFECT_MODEL_SIGNALS]:
        means = []
        for kind, kind_name in KIND_NAMES.items():
            statistics = signal.perfect_model_statistics(kind)
            if statistics:
                means.append(f"{number(statistics['mean'])} ({kind_name})")
        averages.append(f"{signal.subject} {listing(means)}")
    return (
        "With each run in turn as the observations, the true factor of 1 is on average "
        f"estimated as: {'; '.join(averages)}."
    )


def _perfect_model_table(signals: list[SignalResult]) -> Table:
    columns = ["signal", "estimator", "runs", "mean", "sd", "intervals covering 1", "detected"]
    rows = []
    for signal in signals:
        for kind, kind_name in KIND_NAMES.items():
            statistics = signal.perfect_model_statistics(kind)
            if not statistics:
                continue
            has_limits = "coverage" in statistics
            rows.append(
                [
                    signal.subject,
                    kind_name,
                    str(statistics["runs"]),
                    number(statistics["mean"]),
                    number(statistics["sd"]),
                    percent(statistics["coverage"]) if has_limits else "",
                    percent(statistics["detected"]) if has_limits else "",
                ]
            )
    return Table("Perfect-model test", columns, rows)
