"""From prepared runs to one attribution problem for each region and index."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from climinfer.core import limits
from climinfer.core.arrays import Floats, Ints
from climinfer.core.errors import InputError, concerning, counted, listing
from climinfer.core.names import joined
from climinfer.io import sphere
from climinfer.io.run import Run, in_common_units
from climinfer.methods.extremes import gev
from climinfer.methods.extremes.attribution import Attribution
from climinfer.methods.extremes.screening import (
    LEAST_YEARS,
    check_signals,
    report_dropped,
    usable_sites,
)
from climinfer.methods.extremes.settings import Extremes, Index, given_group
from climinfer.methods.extremes.signals import Smoothed, spline_basis
from climinfer.methods.shared.context import Context
from climinfer.prepare.alignment import columns_like, one_run
from climinfer.prepare.selection import select
from climinfer.prepare.settings import Selection


@dataclass(frozen=True)
class Case:
    region: str
    index: str
    sign: int
    """-1 for minima."""
    scaled: bool
    """Whether the fit is to logarithms."""
    years: Ints
    site_run: Run
    """The observed run on the sites that are used."""
    names: list[str]
    comparable: list[bool]
    """Whether each signal has the units of what is fitted."""
    simulated: list[bool]
    """Whether it is a model's response, so that a factor of 1 is the right size."""
    attribution: Attribution
    stand_ins: list[tuple[Floats, list[list[int]]]]
    """For a perfect-model test: each run's values, and its places in each ensemble."""
    dropped: int
    runs: list[Run]
    warnings: list[str]

    @property
    def name(self) -> str:
        return joined(self.region, self.index)


def cases(settings: Extremes, context: Context) -> Iterator[Case]:
    for index_name, index in settings.each_index().items():
        assert index.observed
        runs = context.groups[index_name]
        observed = (
            select(runs, index.observed)
            if settings.perfect_model
            else [one_run(runs, index.observed, "observed")]
        )
        for region_name in settings.regions or [""]:
            place = joined(region_name, index_name)
            in_region = list(context.variants[place]) if settings.regions else observed
            with concerning(place):
                yield _case(region_name, index_name, index, in_region, settings, context)


def _case(
    region: str, name: str, index: Index, observed: list[Run], settings: Extremes, context: Context
) -> Case:
    signals, first, sign = index.signals or {}, observed[0], -1 if index.tail == "min" else 1
    terms = [
        (k, selection, weight, signal.ensemble is not None)
        for k, signal in enumerate(signals.values())
        for selection, weight in ((signal.ensemble or signal.given, 1), (signal.minus, -1))
        if selection
    ]
    sources: list[Selection] = []
    for _, selection, _, estimated in terms:
        sources += [selection] if estimated and selection not in sources else []
    members = [
        in_common_units([first, *select(context.groups[name], source)])[1:] for source in sources
    ]
    scaled, simulated = index.fit == "scale", [signal.is_simulated for signal in signals.values()]
    given = []
    for k, selection, weight, estimated in terms:
        if not estimated:
            run = one_run(context.groups[given_group(name)], selection, "given")
            given.append((k, in_common_units([first, run])[1] if simulated[k] else run, weight))
    _check_members(members)
    warnings: list[str] = []
    years = _years(observed, [*members, *([run] for _, run, _ in given)], warnings)

    def extremes_of(run: Run, broadcast: bool = True) -> Floats:
        values = _values(run, first, years, broadcast)
        return sign * (_logarithms(values, run, years) if scaled else values)

    stand_ins = [extremes_of(run, broadcast=False) for run in in_common_units(observed)]
    fields = np.zeros((first.space.size, len(years), len(signals)))
    if scaled and first.units in ("degC", "degF"):
        warnings.append(f"`fit: scale` suits rain; in {first.units} it hangs on where zero is put")
    for k, run, weight in given:
        if scaled and simulated[k]:
            _check_levels(run, _values(run, first, years), np.exp(sign * stand_ins[0]), warnings)
        values = extremes_of(run) if simulated[k] else sign * _values(run, first, years)
        fields[..., k] += weight * values
    limits.LOADED_VALUES.check(first.space.size * len(years) * sum(map(len, members)) * 4)
    ensembles = [np.stack([extremes_of(run) for run in own], axis=2) for own in members]
    usable = usable_sites(stand_ins, fields, ensembles, first, settings.max_missing, warnings)
    basis = spline_basis(years, settings.knots)
    smoothed = [
        Smoothed.of(values[usable] if len(values) > 1 else values, basis) for values in ensembles
    ]
    fitted = np.ones(usable.sum(), dtype=bool)
    for ok in (
        *(one.converged for one in smoothed),
        *(gev.fit_sites(y[usable])[1] for y in stand_ins),
    ):
        fitted &= ok
    sites = np.flatnonzero(usable)
    report_dropped(first, sites[~fitted], "for a GEV fit that does not converge", warnings)
    sites = sites[fitted]
    if not len(sites):
        raise InputError("; ".join(["no site is left", *warnings]))

    contrast = np.zeros((len(signals), len(sources)))
    for k, selection, weight, estimated in terms:
        if estimated:
            contrast[k, sources.index(selection)] += weight
    attribution = Attribution(
        stand_ins[0][sites],
        fields[sites],
        tuple(one.take(np.flatnonzero(fitted)) for one in smoothed),
        contrast,
        _distances(first.keep(sites), warnings) if "cse" in settings.estimators else None,
        settings.correlation,
    )
    check_signals(attribution, list(signals), warnings)
    places = [
        [[m for m, run in enumerate(own) if run.name == one.name] for own in members]
        for one in observed
    ]
    if not settings.perfect_model and any(places[0]):
        warnings.append(
            f"{first.name} is both observed and in an ensemble; use `exclude` or `perfect_model`"
        )
    return Case(
        region,
        name,
        sign,
        scaled,
        years,
        first.keep(sites),
        list(signals),
        [
            simulated[k]
            or (not scaled and all(run.units == first.units for j, run, _ in given if j == k))
            for k in range(len(signals))
        ],
        simulated,
        attribution,
        [(y[sites], own) for y, own in zip(stand_ins, places, strict=True)],
        first.space.size - len(sites),
        [*observed, *(run for own in members for run in own), *(run for _, run, _ in given)],
        warnings,
    )


def _check_members(members: list[list[Run]]) -> None:
    for own in members:
        if len(models := {run.model for run in own}) > 1:
            own[0] = own[0].warning(
                f"{listing(sorted(models))} are fitted as one ensemble, with one mean and one "
                "variability; take `anomaly` if their means differ"
            )


def _years(observed: Sequence[Run], sources: Sequence[Sequence[Run]], warnings: list[str]) -> Ints:
    """Those of the observations that every signal spans."""
    for run in (*observed, *(run for own in sources for run in own)):
        if run.time.frequency != "yearly":
            raise InputError(
                f"{run.name} is {run.time.frequency}; end `time` with a year or a season"
            )
    spans = np.array(
        [
            (min(r.time.years[0] for r in own), max(r.time.years[-1] for r in own))
            for own in (observed, *sources)
        ]
    )
    first, last = spans[:, 0].max(), spans[:, 1].min()
    if last - first + 1 < LEAST_YEARS:
        every = (
            f"{own[0].dataset} {a} to {b}"
            for own, (a, b) in zip((observed, *sources), spans, strict=True)
        )
        raise InputError(f"the data share fewer than {LEAST_YEARS} years: {listing(every)}")
    if (first, last) != tuple(spans[0]):
        warnings.append(f"only {first} to {last} are used, which all the signals cover")
    return np.arange(first, last + 1)


def _values(run: Run, observed: Run, years: Ints, broadcast: bool = True) -> Floats:
    """As (site, year). A single series with no position serves every site."""
    steps = np.flatnonzero(np.isin(run.time.years, years))
    values = np.full((run.space.size + 1, len(years)), np.nan)
    values[:-1, run.time.years[steps] - years[0]] = run.take(steps).load().T
    if broadcast and run.space.size == 1 and not run.space.is_located:
        return values[:1]
    return values[columns_like(run, observed)]


def _logarithms(values: Floats, run: Run, years: Ints) -> Floats:
    if len(low := np.argwhere(values <= 0)):
        raise InputError(
            f"`fit: scale` needs values above 0, and {run.name} has {counted(len(low), 'value')} "
            f"at or below it, as in {years[low[0, 1]]}; if they are gaps, say `missing: [0]` in "
            "the dataset; else leave those sites out, or use `fit: shift`"
        )
    return np.log(values)


def _check_levels(signal: Run, values: Floats, observed: Floats, warnings: list[str]) -> None:
    """The logarithm of a change is not the change of a logarithm."""
    need = f"under `fit: scale`, the simulated signal {signal.name} must be the extremes' own level"
    lowest, highest = np.fmin.reduce(values, axis=1), np.fmax.reduce(values, axis=1)
    if np.any(lowest <= 0) or np.nanmedian(highest / lowest) > 5:
        raise InputError(f"{need}, and it looks like a change; add the level that it changes from")
    if not 1 / 3 < (ratio := np.nanmedian(values) / np.nanmedian(observed)) < 3:
        warnings.append(f"{need}, not a change, and it is {ratio:.2g} times the observed level")


def _distances(run: Run, warnings: list[str]) -> Floats | None:
    """Great-circle distances in kilometres."""
    if run.space.is_located:
        limits.CSE_SITES.check(run.space.size)
        points = sphere.to_vectors(run.space.lat, run.space.lon)
        distances = 6371 * np.arccos((points @ points.T).clip(-1, 1)) * (1 - np.eye(len(points)))
        if distances.max() > 0.01:
            return distances
    warnings.append("CSE is left out, since it needs sites at two or more known positions")
    return None
