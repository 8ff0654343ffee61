"""From prepared runs to aligned series: the ensembles, and the proxy with its noise."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from climinfer.core.arrays import Bools, Floats, Ints
from climinfer.core.errors import InputError, concerning, counted, listing
from climinfer.core.settings import period_months
from climinfer.io.run import Run, in_common_units
from climinfer.methods.amplitude.proxy import ProxyLine
from climinfer.methods.amplitude.settings import Amplitude
from climinfer.prepare.alignment import one_run
from climinfer.prepare.diagnostic import at_dates
from climinfer.prepare.selection import select
from climinfer.prepare.settings import Selection

LEAST_STEPS = 10


@dataclass(frozen=True)
class Record:
    """The observed side, on the steps of the simulation."""

    values: Floats
    noise: Floats
    runs: list[Run]
    calibration: ProxyLine | None = None
    from_proxy: Bools | None = None
    """The steps that the instrumental record lacks."""


def ensemble(runs: Sequence[Run], selection: Selection, key: str) -> list[Run]:
    members = select(runs, selection)
    if len(models := {run.model for run in members}) > 1:
        raise InputError(
            f"`{key}` must be one model, but it has {listing(sorted(models))}; choose one with "
            "`models`"
        )
    return members


def series(run: Run, like: Run) -> Floats:
    """The run's one series at the other's dates; missing where it has none."""
    if run.space.size > 1:
        raise InputError(
            f"{run.name} has the columns {listing(run.space.names)}; choose one with "
            "`variable`, or name an ensemble's with `members`"
        )
    if run.time.unit in ("row", "day") or (run.time.unit, run.time.stride) == ("month", 1):
        raise InputError(
            f"{run.name} is {run.time.frequency}; take yearly or seasonal means with `time`"
        )
    return at_dates(run.load()[:, 0], run, like)


def shared_steps(values: Floats, runs: Sequence[Run], warnings: list[str]) -> Ints:
    """The steps at which all (series, step) values are present."""
    valid = ~np.isnan(values).any(axis=0)
    if valid.sum() < LEAST_STEPS:
        spans = dict.fromkeys(f"{run.dataset} ({run.time.span})" for run in runs)
        raise InputError(
            f"{listing(spans)} share {counted(int(valid.sum()), 'step')}, and {LEAST_STEPS} are "
            "needed; blocks fall alike in all of them only if `prepare` has a `period`"
        )
    if constant := [
        run.name for run, own in zip(runs, values, strict=True) if not np.ptp(own[valid])
    ]:
        raise InputError(f"{listing(constant)} is constant")
    if not valid.all():
        warnings.append(
            f"{counted(int((~valid).sum()), 'step')} that some series lack are left out, "
            f"leaving {valid.sum()}"
        )
    return np.flatnonzero(valid)


def observed_record(runs: Sequence[Run], settings: Amplitude, like: Run) -> Record:
    proxy = one_run(runs, settings.observed, "observed")
    if settings.instrumental:
        instrument = in_common_units([like, one_run(runs, settings.instrumental, "instrumental")])[
            1
        ]
        return _calibrated(proxy, instrument, settings.instrumental_noise, like)
    proxy = in_common_units([like, proxy])[1]
    values, stated = series(proxy, like), settings.proxy_noise
    noise, used = np.full(len(values), np.nan), [proxy]
    if isinstance(stated, Selection):
        used.append(one_run(runs, stated, "proxy_noise"))
        noise = series(used[-1], like)
    elif isinstance(stated, list):
        for spell in stated:
            noise[like.time.within(*period_months(spell.period))] = spell.variance
    else:
        noise[:] = stated or 0
    if (lacking := ~(noise >= 0) & ~np.isnan(values)).any():
        raise InputError(
            "`proxy_noise` has no variance of 0 or more at "
            f"{like.time.label(int(lacking.argmax()))}"
        )
    return Record(values, noise, used)


def _calibrated(proxy: Run, instrument: Run, error: float, like: Run) -> Record:
    """The instrumental record, continued by the proxy on its scale."""
    raw, measured = series(proxy, like), series(instrument, like)
    overlap = np.c_[series(proxy, instrument), series(instrument, instrument)]
    overlap = overlap[~np.isnan(overlap).any(axis=1)]
    if len(overlap) < LEAST_STEPS:
        raise InputError(
            f"{proxy.name} and {instrument.name} share {counted(len(overlap), 'step')} within "
            f"`period`, and calibration needs {LEAST_STEPS}; give a `period` that covers the "
            "instrumental years too, which also makes blocks fall alike"
        )
    with concerning(f"{proxy.name} against {instrument.name}"):
        line = ProxyLine.fitted(overlap[:, 0], overlap[:, 1], error)
    from_proxy = np.isnan(measured)
    return Record(
        np.where(from_proxy, line.temperature(raw), measured),
        np.where(from_proxy, line.noise, error),
        [proxy, instrument],
        line,
        from_proxy,
    )
