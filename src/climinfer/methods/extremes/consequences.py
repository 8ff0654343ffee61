"""A case's attributable changes and the tests of its assumptions, as labelled results."""

import numpy as np
import xarray as xr

from climinfer.core.errors import InputError
from climinfer.core.settings import period_months
from climinfer.io.units import is_rain
from climinfer.methods.extremes import assumptions
from climinfer.methods.extremes.cases import Case
from climinfer.methods.extremes.changes import Changes
from climinfer.methods.extremes.settings import Extremes
from climinfer.methods.shared.labels import labelled
from climinfer.methods.shared.verdicts import Estimate


def consequences(case: Case, settings: Extremes, random: np.random.Generator) -> xr.Dataset:
    periods, weights = _periods(case, settings), case.site_run.space.weights
    before, after = ((case.years >= first) & (case.years <= last) for first, last in periods)
    changes = Changes(
        case.attribution,
        weights / weights.sum(),
        before,
        after,
        settings.return_period,
        settings.level,
        case.scaled,
        case.sign,
    )
    named = " to ".join(f"{first}-{last}" for first, last in periods)
    return xr.Dataset(
        {"periods": labelled("", named, "between which the change is taken")}
        | _changes(changes, random)
        | _scale_test(case, changes)
        | _factor_test(case, changes, random)
    )


def _periods(case: Case, settings: Extremes) -> list[tuple[int, int]]:
    first, last, span = int(case.years[0]), int(case.years[-1]), min(10, len(case.years) // 2)
    if not settings.change:
        return [(first, first + span - 1), (last - span + 1, last)]
    periods = [(start // 12, end // 12) for start, end in map(period_months, settings.change)]
    if any(start < first or end > last for start, end in periods):
        raise InputError(f"`change` must lie within {first} to {last}")
    return periods


def _changes(changes: Changes, random: np.random.Generator) -> dict[str, xr.Variable]:
    signals, law, shifts = range(changes.shifts.shape[1]), changes.tails.law, changes.shifts.T
    return {
        "level_change": labelled(
            "signal point",
            [changes.mean_level_change(k, random) for k in signals],
            "attributable change of the event's return level, area mean",
        ),
        "later_period": labelled(
            "signal point",
            [changes.median_later_period(k, random) for k in signals],
            "later return period at the median site",
            "year",
        ),
        "regional_shape": labelled(
            "point", changes.shape(random), "unpenalised GEV shape of all sites", "1"
        ),
        "site_level_change": labelled(
            "site signal",
            changes.level_changes(law, shifts).T,
            "attributable change of the return level, by the region's factor",
        ),
        "site_later_period": labelled(
            "signal site", changes.later_periods(law, shifts), "later return period", "year"
        ),
    }


def _scale_test(case: Case, changes: Changes) -> dict[str, xr.Variable]:
    slope, variance = assumptions.scale_trend(case.attribution)
    logs = variance.around(slope, changes.level).times(float(changes.differencing @ case.years))
    change, p_value = Estimate(*(100 * np.expm1(logs))), variance.p_value(slope)
    rain = not case.scaled and is_rain(case.site_run.units)
    if p_value < 1 - changes.level:
        fault = "more than the fit allows" if case.scaled else "which the fit takes as constant"
        case.warnings.append(
            f"the scale changes between the periods by {change.text('%')}, {fault}, so the changes "
            "of return levels and periods are not to be trusted"
            + "; `fit: scale` lets it grow with the location, as that of rain does"
            * rain
        )
    elif rain:
        case.warnings.append(
            "the scale of rain usually grows with its location, which makes rare levels change "
            "more than a shift says; try `fit: scale`"
        )
    return {
        "scale_change": labelled("point", change, "change of the scale beyond the fit", "%"),
        "scale_p_value": labelled("", p_value, "of a constant scale", "1"),
        "shifted_rain": labelled("", int(rain), "1 if rain is fitted by a shift"),
    }


def _factor_test(
    case: Case, changes: Changes, random: np.random.Generator
) -> dict[str, xr.Variable]:
    factors = assumptions.site_factors(case.attribution)
    scatter = assumptions.factor_scatter(case.attribution, random)
    if scatter.p_value < 1 - changes.level:
        case.warnings.append(
            f"the sites' own factors scatter {scatter.ratio:.2g} times as much as weather explains "
            f"(p = {scatter.p_value:.2g}), so the region's factor is only their average; see the "
            "maps, or fit smaller `regions`"
        )
    law, shifts = changes.tails.law, (factors * changes.signal_changes).T
    return {
        "site_scaling": labelled("site signal", factors, "the site's own CSE-I factor"),
        "site_own_change": labelled(
            "site signal",
            changes.level_changes(law, shifts).T,
            "change of the return level, by the site's own factor",
        ),
        "site_own_period": labelled(
            "signal site", changes.later_periods(law, shifts), "later return period by it", "year"
        ),
        "factor_scatter": labelled("", scatter.ratio, "of the sites' factors, over chance", "1"),
        "scatter_p_value": labelled("", scatter.p_value, "of one factor for all sites", "1"),
    }
