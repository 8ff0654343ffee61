"""A case's attributable changes and the tests of its assumptions, as labelled results."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from climinfer.core.arrays import Bools, Ints
from climinfer.core.errors import InputError
from climinfer.core.settings import period_months
from climinfer.io.units import is_rain
from climinfer.methods.extremes import assumptions
from climinfer.methods.extremes.cases import Case
from climinfer.methods.extremes.changes import Changes
from climinfer.methods.extremes.settings import Extremes
from climinfer.methods.shared.labels import labelled
from climinfer.methods.shared.verdicts import Estimate

_DEFAULT_PERIOD_YEARS = 10


class _Period(NamedTuple):
    """A span of years, with both ends included."""

    first: int
    last: int

    def holds(self, years: Ints) -> Bools:
        return (years >= self.first) & (years <= self.last)


def consequences(case: Case, settings: Extremes, random: np.random.Generator) -> xr.Dataset:
    earlier, later = _periods(case.years, settings)
    changes = Changes(
        attribution=case.attribution,
        areas=case.areas,
        before=earlier.holds(case.years),
        after=later.holds(case.years),
        return_period=settings.return_period,
        confidence=settings.level,
        scaled=case.scaled,
        sign=case.sign,
    )
    periods = f"{earlier.first}-{earlier.last} to {later.first}-{later.last}"
    return xr.Dataset(
        {"periods": labelled("", periods, "between which the change is taken")}
        | _change_variables(changes, random)
        | _scale_test_variables(case, changes)
        | _site_factor_variables(case, changes, random)
    )


def _periods(years: Ints, settings: Extremes) -> list[_Period]:
    """The two periods of `change`, or else the first and last ten years, or halves if shorter."""
    first, last = int(years[0]), int(years[-1])
    if not settings.change:
        length = min(_DEFAULT_PERIOD_YEARS, len(years) // 2)
        return [_Period(first, first + length - 1), _Period(last - length + 1, last)]
    periods = [
        _Period(first_month // 12, last_month // 12)
        for first_month, last_month in map(period_months, settings.change)
    ]
    if any(period.first < first or period.last > last for period in periods):
        raise InputError(f"`change` must lie within {first} to {last}")
    return periods


def _change_variables(changes: Changes, random: np.random.Generator) -> dict[str, xr.Variable]:
    """The changes under the region's factors."""
    signals = range(changes.attribution.signal_count)
    level_changes = [changes.mean_level_change(signal, random) for signal in signals]
    later_periods = [changes.median_later_period(signal, random) for signal in signals]
    shape = changes.regional_shape(random)
    at_sites = changes.at_sites(changes.attribution.best_factors)
    return {
        "level_change": labelled(
            "signal point",
            level_changes,
            "attributable change of the event's return level, area mean",
        ),
        "later_period": labelled(
            "signal point", later_periods, "later return period at the median site", "year"
        ),
        "regional_shape": labelled("point", shape, "unpenalised GEV shape of all sites", "1"),
        "site_level_change": labelled(
            "site signal",
            at_sites.level_changes.T,
            "attributable change of the return level, by the region's factor",
        ),
        "site_later_period": labelled(
            "signal site", at_sites.later_periods, "later return period", "year"
        ),
    }


def _scale_test_variables(case: Case, changes: Changes) -> dict[str, xr.Variable]:
    trend = assumptions.scale_trend(case.attribution)
    years_between_periods = float(changes.year_weights @ case.years)
    change = trend.percent_change(years_between_periods, changes.confidence)
    shifted_rain = not case.scaled and is_rain(case.site_run.units)
    if trend.p_value < 1 - changes.confidence:
        case.warnings.append(_changing_scale_warning(change, case.scaled, shifted_rain))
    elif shifted_rain:
        case.warnings.append(
            "the scale of rain usually grows with its location, which makes rare levels change "
            "more than a shift says; try `fit: scale`"
        )
    return {
        "scale_change": labelled("point", change, "change of the scale beyond the fit", "%"),
        "scale_p_value": labelled("", trend.p_value, "of a constant scale", "1"),
        "shifted_rain": labelled("", int(shifted_rain), "1 if rain is fitted by a shift"),
    }


def _changing_scale_warning(change: Estimate, scaled: bool, shifted_rain: bool) -> str:
    fault = "more than the fit allows" if scaled else "which the fit takes as constant"
    warning = (
        f"the scale changes between the periods by {change.text('%')}, {fault}, so the changes "
        "of return levels and periods are not to be trusted"
    )
    if shifted_rain:
        warning += "; `fit: scale` lets it grow with the location, as that of rain does"
    return warning


def _site_factor_variables(
    case: Case, changes: Changes, random: np.random.Generator
) -> dict[str, xr.Variable]:
    """Each site's own factors, the changes under them, and the test of whether they differ."""
    factors = assumptions.site_factors(case.attribution)
    scatter = assumptions.factor_scatter(case.attribution, random)
    if scatter.p_value < 1 - changes.confidence:
        case.warnings.append(
            f"the sites' own factors scatter {scatter.ratio:.2g} times as much as weather explains "
            f"(p = {scatter.p_value:.2g}), so the region's factor is only their average; see the "
            "maps, or fit smaller `regions`"
        )
    at_sites = changes.at_sites(factors)
    return {
        "site_scaling": labelled("site signal", factors, "the site's own CSE-I factor"),
        "site_own_change": labelled(
            "site signal",
            at_sites.level_changes.T,
            "change of the return level, by the site's own factor",
        ),
        "site_own_period": labelled(
            "signal site", at_sites.later_periods, "later return period by it", "year"
        ),
        "factor_scatter": labelled("", scatter.ratio, "of the sites' factors, over chance", "1"),
        "scatter_p_value": labelled("", scatter.p_value, "of one factor for all sites", "1"),
    }
