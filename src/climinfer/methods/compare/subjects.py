"""From prepared runs to the named, checked series that an analysis compares."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from climinfer.core import limits
from climinfer.core.arrays import Floats, Ints
from climinfer.core.errors import InputError, counted, listing
from climinfer.io.grids import Components, Stations
from climinfer.io.matching import folded
from climinfer.io.run import Run, in_common_units
from climinfer.io.timeaxis import TimeAxis
from climinfer.methods.compare.settings import Compare
from climinfer.methods.compare.varx import Series
from climinfer.prepare.selection import counterpart, in_period, select
from climinfer.prepare.settings import Selection

REFERENCE = "reference"
_PER_YEAR = {"day": 365, "month": 12, "year": 1, "row": 1}


@dataclass(frozen=True)
class Subject:
    name: str
    source: str
    """What the segments of one run share."""
    segment: int
    """Counted from 0; the reference has -1."""
    run: Run


def subjects(runs: Sequence[Run], settings: Compare) -> list[Subject]:
    """The reference and then the candidates, or else all segments, in common units."""
    found = _segments(runs, settings) if settings.all_pairs else _against_reference(runs, settings)
    counts = Counter(subject.name for subject in found)
    found = [
        replace(s, name=f"{s.name} {_dates(s.run)}") if counts[s.name] > 1 else s for s in found
    ]
    for name, count in Counter(subject.name for subject in found).items():
        if count > 1:
            raise InputError(
                f"{count} series are called '{name}'; list each once, or name candidates apart, "
                "as in `candidates: {a: ..., b: ...}`"
            )
    if len(found) < 2:
        raise InputError(f"`all_pairs` finds only {found[0].name}; add datasets or `segments`")
    converted = in_common_units([subject.run for subject in found])
    return [replace(subject, run=run) for subject, run in zip(found, converted, strict=True)]


def pairs_of(found: Sequence[Subject]) -> Ints:
    """The numbers of the two subjects in each comparison."""
    if found[0].segment < 0:
        return np.array([(0, candidate) for candidate in range(1, len(found))])
    limits.PAIRS.check(len(found) * (len(found) - 1) / 2)
    return np.column_stack(np.triu_indices(len(found), 1))


def to_series(
    found: Sequence[Subject], runs: Sequence[Run], settings: Compare
) -> tuple[list[Series], list[str]]:
    """The subjects' values with their components in one order, and warnings."""
    first, warnings = found[0], _overlaps(found)
    series: list[Series] = []
    drivers = {name: select(runs, selection) for name, selection in settings.exogenous.items()}
    for subject in found:
        run, label = subject.run, _label(subject)
        _check_time(subject, first)
        if not isinstance(run.space.grid, Components | Stations) and run.space.size > 1:
            raise InputError(
                f"{label} has {run.space}; reduce it in `prepare`, as with `space: "
                f"{{laplacians: 4}}`"
            )
        values = run.load()[:, _column_order(subject, first, warnings)]
        warnings += _gaps(subject, values, first.run.space.names)
        exogenous = {
            key: column
            for name, candidates in drivers.items()
            for key, column in _driver(
                name, counterpart(run, candidates, "exogenous"), subject
            ).items()
        }
        if series and list(exogenous) != list(series[0].exogenous):
            raise InputError(f"{label} and {first.name} do not have the same exogenous columns")
        time = run.time
        series.append(
            Series(
                label,
                _with_gaps(values, time),
                np.round(at_every_step(time.months, time)).astype(np.int64),
                first.run.space.names,
                {key: _with_gaps(column, time) for key, column in exogenous.items()},
                max(1, round(_PER_YEAR[time.unit] / time.stride)),
            )
        )
    return series, warnings


def at_every_step(dates: Floats | Ints, time: TimeAxis) -> Floats:
    """Dates of the steps, with those of absent steps put in between."""
    return np.interp(np.arange(round(time.positions[-1]) + 1), time.positions, dates)


def _with_gaps(values: Floats, time: TimeAxis) -> Floats:
    """Values by step, with NaN for the steps that are absent."""
    positions = np.round(time.positions).astype(np.int64)
    result = np.full((positions[-1] + 1, *values.shape[1:]), np.nan)
    result[positions] = values
    return result


def _gaps(subject: Subject, values: Floats, components: list[str]) -> list[str]:
    time, missing = subject.run.time, np.isnan(values)
    if (empty := missing.all(axis=0)).any():
        raise InputError(
            f"{_label(subject)}: {listing(np.array(components)[empty])} has no value at all; leave "
            "that component out"
        )
    places = [*time.gaps(), *(time.label(int(k)) for k in np.flatnonzero(missing.any(axis=1)))]
    lacking = np.isnan(_with_gaps(values, time)).any(axis=1)
    if not places:
        return []
    return [
        f"{_label(subject)}: {lacking.sum()} of {lacking.size} steps lack a value "
        f"({listing(places, 3)}); they are left out, with the steps that have them as lags"
    ]


def _named(runs: Sequence[Run], selection: Selection, label: str | None) -> list[Subject]:
    chosen = select(runs, selection)
    members = Counter(run.model for run in chosen)
    result = []
    for run in chosen:
        member = run.member if members[run.model] > 1 or selection.members or not run.model else ""
        own = "/".join(filter(None, (run.model or ("" if label else run.dataset), member)))
        name = own if not label else label if len(chosen) == 1 else f"{label}/{own}"
        result.append(Subject(name, name, 0, run))
    return result


def _listed(runs: Sequence[Run], selections: Sequence[Selection]) -> list[Subject]:
    """Runs by their model's name, with the dataset's before it where two datasets share a model."""
    found = [subject for selection in selections for subject in _named(runs, selection, None)]
    datasets = Counter(name for name, _ in {(s.name, s.run.dataset) for s in found})
    names = [f"{s.run.dataset}/{s.name}" if datasets[s.name] > 1 else s.name for s in found]
    return [replace(s, name=name, source=name) for s, name in zip(found, names, strict=True)]


def _against_reference(runs: Sequence[Run], settings: Compare) -> list[Subject]:
    assert settings.reference and settings.candidates
    reference = _named(runs, settings.reference, None)
    if len(reference) > 1:
        raise InputError(
            f"the reference must be one run, but it has {listing(s.run.name for s in reference)}; "
            "choose one with `models` or `members`"
        )
    if isinstance(settings.candidates, dict):
        items = settings.candidates.items()
        candidates = [
            subject for label, selection in items for subject in _named(runs, selection, label)
        ]
    else:
        candidates = [
            replace(s, name=f"{s.name} {_dates(s.run)}")
            if s.run.name == reference[0].run.name
            else s
            for s in _listed(runs, settings.candidates)
        ]
    if any(candidate.name == REFERENCE for candidate in candidates):
        raise InputError(
            f"a candidate cannot be called '{REFERENCE}'; name it as in `candidates: {{a: ...}}`"
        )
    return [replace(reference[0], name=REFERENCE, segment=-1), *candidates]


def _segments(runs: Sequence[Run], settings: Compare) -> list[Subject]:
    result = []
    for whole in _listed(runs, settings.all_pairs or []):
        if isinstance(settings.segments, list):
            parts = [in_period(whole.run, period) for period in settings.segments]
        else:
            parts = _equal_parts(whole.run, settings.segments)
        result += [
            Subject(
                f"{whole.name} {_dates(part)}" if len(parts) > 1 else whole.name,
                whole.name,
                k,
                part,
            )
            for k, part in enumerate(parts)
        ]
    return result


def _equal_parts(run: Run, count: int) -> list[Run]:
    """Counted from the end, since the start of a run is the part to spare."""
    length = len(run.time) // count
    if not length:
        raise InputError(
            f"{run.name} has {counted(len(run.time), 'step')}, too few for {count} segments"
        )
    steps = np.arange(len(run.time) - count * length, len(run.time))
    return [run.take(part) for part in steps.reshape(count, length)]


def _dates(run: Run) -> str:
    time = run.time
    if time.unit == "year" or (
        time.unit == "month" and (time.months[[0, -1]] % 12 == (0, 11)).all()
    ):
        return f"{time.years[0]}-{time.years[-1]}"
    return time.span


def _label(subject: Subject) -> str:
    return (
        subject.name if subject.name == subject.run.name else f"{subject.name} ({subject.run.name})"
    )


def _check_time(subject: Subject, first: Subject) -> None:
    time = subject.run.time
    if time.frequency != first.run.time.frequency:
        raise InputError(
            f"{_label(subject)} is {time.frequency} and {_label(first)} is "
            f"{first.run.time.frequency}; bring them to one frequency with `time` in `prepare`"
        )


def _column_order(subject: Subject, first: Subject, warnings: list[str]) -> list[int]:
    own, wanted = subject.run.space.names, first.run.space.names
    if sorted(own) == sorted(wanted):
        return [own.index(name) for name in wanted]
    own, wanted = [folded(name) for name in own], [folded(name) for name in wanted]
    if sorted(own) == sorted(wanted) and len(set(own)) == len(own):
        return [own.index(name) for name in wanted]
    both = (
        f"{subject.run.dataset} has the components {listing(subject.run.space.names)} and "
        f"{first.run.dataset} has {listing(first.run.space.names)}"
    )
    if len(own) != len(wanted) or set(own) & set(wanted):
        raise InputError(f"{both}; choose the same ones with `columns`")
    if len(own) > 1:
        warnings.append(f"{both}; they are matched in this order")
    return list(range(len(own)))


def _driver(name: str, driver: Run, subject: Subject) -> dict[str, Floats]:
    """An exogenous run's columns at the subject's dates. A yearly value holds all year."""
    time = subject.run.time
    if (driver.time.unit, driver.time.stride) == ("year", 1):
        wanted = time.years
    elif driver.time.frequency == time.frequency:
        wanted = time.dates
    else:
        raise InputError(
            f"the exogenous series '{name}' is {driver.time.frequency} and {_label(subject)} is "
            f"{time.frequency}; bring them to one frequency with `time` in `prepare`"
        )
    steps = np.searchsorted(driver.time.dates, wanted).clip(max=len(driver.time) - 1)
    values = driver.load()[steps]
    lacking = (driver.time.dates[steps] != wanted) | np.isnan(values).any(axis=1)
    if lacking.any():
        raise InputError(
            f"the exogenous series '{name}' ({driver.time.span}) has no value at "
            f"{time.label(int(lacking.argmax()))}, which {_label(subject)} needs; shorten its "
            "`period`"
        )
    names = [f"{name} {column}" for column in driver.space.names] if values.shape[1] > 1 else [name]
    return dict(zip(names, values.T, strict=True))


def _overlaps(found: Sequence[Subject]) -> list[str]:
    pairs = [(found[a], found[b]) for a, b in pairs_of(found).tolist()]
    shared = [
        f"{a.name} and {b.name}"
        for a, b in pairs
        if a.run.name == b.run.name
        and a.run.time.days[0] <= b.run.time.days[-1]
        and b.run.time.days[0] <= a.run.time.days[-1]
    ]
    remedy = "the test takes them as independent and will miss differences; use separate periods"
    return [f"{listing(shared, 3)} overlap in the same run: {remedy}"] if shared else []
