"""From runs to the arrays that are fitted: maxima at the observed sites, in the shared years."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from climinfer.core import limits
from climinfer.core.arrays import Floats, Ints
from climinfer.core.errors import InputError, counted, listing
from climinfer.io.run import Run, in_common_units
from climinfer.methods.extremes.sources import SignalSources
from climinfer.prepare.alignment import columns_like

LEAST_YEARS = 10
_COPIES = 4
"""The copies of the ensembles' values that the limit on memory allows for."""
_MOST_GROWTH = 5
"""A simulated signal that varies by more than this factor is taken for a change, not a level."""
_MOST_LEVEL_RATIO = 3
"""One whose level differs from the observed one by this factor gets a warning."""


@dataclass(frozen=True)
class Layout:
    """The sites, years and scale on which one case is fitted."""

    observed: Run
    """The run whose sites are used."""
    years: Ints
    sign: int
    """-1 for minima, which are negated to make them maxima."""
    scaled: bool
    """Whether the fit is to logarithms."""

    def values(self, run: Run, broadcast: bool = True) -> Floats:
        """The run's values as (site, year), NaN where it has none.

        With `broadcast`, a single series with no position stays one row, which serves every site.
        """
        steps = np.flatnonzero(np.isin(run.time.years, self.years))
        # The spare last row stays NaN, for the sites to which `columns_like` gives -1.
        values = np.full((run.space.size + 1, len(self.years)), np.nan)
        values[:-1, run.time.years[steps] - self.years[0]] = run.take(steps).load().T
        if broadcast and run.space.size == 1 and not run.space.is_located:
            return values[:1]
        return values[columns_like(run, self.observed)]

    def maxima(self, run: Run, broadcast: bool = True) -> Floats:
        """The run's extremes as they are fitted: sign y, or sign log y under a scale fit."""
        values = self.values(run, broadcast)
        if self.scaled:
            _check_positive(values, run, self.years)
            values = np.log(values)
        return self.sign * values


class FitValues(NamedTuple):
    """All that one case fits, before any site is dropped."""

    observed: list[Floats]
    """(site, year) for each observed run. Only a perfect-model test has several."""
    given: Floats
    """The sum of each signal's given terms, as (site, year, signal)."""
    ensembles: list[Floats]
    """(site, year, member) for each ensemble, with one row if its members are single series."""


def fit_values(
    layout: Layout, observed_runs: list[Run], sources: SignalSources, warnings: list[str]
) -> FitValues:
    observed = [layout.maxima(run, broadcast=False) for run in in_common_units(observed_runs)]
    units = layout.observed.units
    if layout.scaled and units in ("degC", "degF"):
        warnings.append(f"`fit: scale` suits rain; in {units} it hangs on where zero is put")

    sites, years = layout.observed.space.size, len(layout.years)
    given = np.zeros((sites, years, len(sources.contrast)))
    for term in sources.given:
        if layout.scaled and term.simulated:
            observed_levels = np.exp(layout.sign * observed[0])
            _check_is_level(term.run, layout.values(term.run), observed_levels, warnings)
        if term.simulated:
            values = layout.maxima(term.run)
        else:
            # A covariate is no extreme, so a scale fit does not take its logarithm.
            values = layout.sign * layout.values(term.run)
        given[..., term.signal] += term.weight * values

    member_count = sum(len(members) for members in sources.ensembles)
    limits.LOADED_VALUES.check(sites * years * member_count * _COPIES)
    ensembles = []
    for members in sources.ensembles:
        ensembles.append(np.stack([layout.maxima(run) for run in members], axis=2))
    return FitValues(observed=observed, given=given, ensembles=ensembles)


def shared_years(observed: Sequence[Run], sources: SignalSources, warnings: list[str]) -> Ints:
    """The years within the span of the observations, of every ensemble and of every given run."""
    groups = [observed, *sources.run_groups]
    for runs in groups:
        for run in runs:
            if run.time.frequency != "yearly":
                raise InputError(
                    f"{run.name} is {run.time.frequency}; end `time` with a year or a season"
                )
    spans = [_span(runs) for runs in groups]
    first = max(span.first for span in spans)
    last = min(span.last for span in spans)
    if last - first + 1 < LEAST_YEARS:
        described = listing(
            f"{runs[0].dataset} {span.first} to {span.last}"
            for runs, span in zip(groups, spans, strict=True)
        )
        raise InputError(f"the data share fewer than {LEAST_YEARS} years: {described}")
    if (first, last) != _span(observed):
        warnings.append(f"only {first} to {last} are used, which all the signals cover")
    return np.arange(first, last + 1)


class _Span(NamedTuple):
    first: int
    last: int


def _span(runs: Sequence[Run]) -> _Span:
    """From the earliest year of any of the runs to the latest."""
    return _Span(
        first=min(run.time.years[0] for run in runs), last=max(run.time.years[-1] for run in runs)
    )


def _check_positive(values: Floats, run: Run, years: Ints) -> None:
    _, year_numbers = np.nonzero(values <= 0)
    if len(year_numbers):
        raise InputError(
            f"`fit: scale` needs values above 0, and {run.name} has "
            f"{counted(len(year_numbers), 'value')} at or below it, as in "
            f"{years[year_numbers[0]]}; if they are gaps, say `missing: [0]` in the dataset; else "
            "leave those sites out, or use `fit: shift`"
        )


def _check_is_level(signal: Run, values: Floats, observed: Floats, warnings: list[str]) -> None:
    """A scale fit needs a level: the logarithm of a change is not the change of a logarithm."""
    need = f"under `fit: scale`, the simulated signal {signal.name} must be the extremes' own level"
    lowest, highest = np.fmin.reduce(values, axis=1), np.fmax.reduce(values, axis=1)
    if np.any(lowest <= 0) or np.nanmedian(highest / lowest) > _MOST_GROWTH:
        raise InputError(f"{need}, and it looks like a change; add the level that it changes from")
    ratio = np.nanmedian(values) / np.nanmedian(observed)
    if not 1 / _MOST_LEVEL_RATIO < ratio < _MOST_LEVEL_RATIO:
        warnings.append(f"{need}, not a change, and it is {ratio:.2g} times the observed level")
