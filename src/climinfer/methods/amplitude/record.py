"""From prepared runs to aligned series: the ensembles, and the proxy with its noise."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from climinfer.core.arrays import Bools, Floats, Ints
from climinfer.core.errors import InputError, concerning, counted, listing
from climinfer.core.settings import period_months
from climinfer.io.run import Run, in_common_units
from climinfer.methods.amplitude.proxy import ProxyLine
from climinfer.methods.amplitude.settings import Amplitude
from climinfer.prepare.alignment import at_dates, one_run
from climinfer.prepare.selection import select
from climinfer.prepare.settings import Selection

LEAST_STEPS = 10


@dataclass(frozen=True)
class Record:
    """The observed series z, at the dates of the simulation."""

    values: Floats
    """(step,), missing where it has none."""
    noise: Floats
    """(step,): the variance of its error."""
    runs: list[Run]
    """The proxy, and then any instrumental record or dataset of noise."""
    calibration: ProxyLine | None = None
    from_proxy: Bools | None = None
    """(step,): under a calibration, the steps that the instrumental record lacks."""

    def at(self, steps: Ints) -> "Record":
        return replace(
            self,
            values=self.values[steps],
            noise=self.noise[steps],
            from_proxy=None if self.from_proxy is None else self.from_proxy[steps],
        )


def ensemble(runs: Sequence[Run], selection: Selection, key: str) -> list[Run]:
    """The members of one model that the study's `key` selects."""
    members = select(runs, selection)
    models = {run.model for run in members}
    if len(models) > 1:
        raise InputError(
            f"`{key}` must be one model, but it has {listing(sorted(models))}; choose one with "
            "`models`"
        )
    return members


def series(run: Run, reference: Run) -> Floats:
    """The run's only series at the dates of `reference`, as (step,); missing where it has none."""
    if run.space.size > 1:
        raise InputError(
            f"{run.name} has the columns {listing(run.space.names)}; choose one with "
            "`variable`, or name an ensemble's with `members`"
        )
    monthly = run.time.unit == "month" and run.time.stride == 1
    if monthly or run.time.unit in ("row", "day"):
        raise InputError(
            f"{run.name} is {run.time.frequency}; take yearly or seasonal means with `time`"
        )
    return at_dates(run.load()[:, 0], run, reference)


def shared_steps(values: Floats, runs: Sequence[Run], warnings: list[str]) -> Ints:
    """The steps at which (run, step) values are all present. Adds a warning if some are not."""
    complete = ~np.isnan(values).any(axis=0)
    if complete.sum() < LEAST_STEPS:
        spans = dict.fromkeys(f"{run.dataset} ({run.time.span})" for run in runs)
        raise InputError(
            f"{listing(spans)} share {counted(int(complete.sum()), 'step')}, and {LEAST_STEPS} are "
            "needed; blocks fall alike in all of them only if `prepare` has a `period`"
        )
    constant = [
        run.name for run, row in zip(runs, values, strict=True) if not np.ptp(row[complete])
    ]
    if constant:
        raise InputError(f"{listing(constant)} is constant")
    if not complete.all():
        warnings.append(
            f"{counted(int((~complete).sum()), 'step')} that some series lack are left out, "
            f"leaving {complete.sum()}"
        )
    return np.flatnonzero(complete)


def observed_record(runs: Sequence[Run], settings: Amplitude, reference: Run) -> Record:
    """The observations, in the units and at the dates of the `reference` run."""
    proxy = one_run(runs, settings.observed, "observed")
    if settings.instrumental:
        instrument = one_run(runs, settings.instrumental, "instrumental")
        _, instrument = in_common_units([reference, instrument])
        return _calibrated_record(proxy, instrument, settings.instrumental_noise, reference)
    _, proxy = in_common_units([reference, proxy])
    return _record_with_stated_noise(proxy, runs, settings, reference)


def _record_with_stated_noise(
    proxy: Run, runs: Sequence[Run], settings: Amplitude, reference: Run
) -> Record:
    values = series(proxy, reference)
    used_runs = [proxy]
    stated = settings.proxy_noise
    if isinstance(stated, Selection):
        noise_run = one_run(runs, stated, "proxy_noise")
        used_runs.append(noise_run)
        noise = series(noise_run, reference)
    elif isinstance(stated, list):
        noise = np.full(len(values), np.nan)
        for spell in stated:
            noise[reference.time.within(*period_months(spell.period))] = spell.variance
    else:
        noise = np.full(len(values), stated or 0.0, dtype=float)

    lacking = (np.isnan(noise) | (noise < 0)) & ~np.isnan(values)
    if lacking.any():
        raise InputError(
            "`proxy_noise` has no variance of 0 or more at "
            f"{reference.time.label(int(lacking.argmax()))}"
        )
    return Record(values, noise, used_runs)


def _calibrated_record(
    proxy: Run, instrument: Run, instrumental_noise: float, reference: Run
) -> Record:
    """The instrumental record where there is one, and elsewhere the calibrated proxy (2.2.7)."""
    raw = series(proxy, reference)
    measured = series(instrument, reference)
    line = _calibration(proxy, instrument, instrumental_noise)
    from_proxy = np.isnan(measured)
    return Record(
        values=np.where(from_proxy, line.temperature(raw), measured),
        noise=np.where(from_proxy, line.noise, instrumental_noise),
        runs=[proxy, instrument],
        calibration=line,
        from_proxy=from_proxy,
    )


def _calibration(proxy: Run, instrument: Run, instrumental_noise: float) -> ProxyLine:
    """Fitted at the instrument's dates, which may go beyond those of the simulation."""
    pairs = np.column_stack([series(proxy, instrument), series(instrument, instrument)])
    overlap = pairs[~np.isnan(pairs).any(axis=1)]
    if len(overlap) < LEAST_STEPS:
        raise InputError(
            f"{proxy.name} and {instrument.name} share {counted(len(overlap), 'step')} within "
            f"`period`, and calibration needs {LEAST_STEPS}; give a `period` that covers the "
            "instrumental years too, which also makes blocks fall alike"
        )
    raw, measured = overlap.T
    with concerning(f"{proxy.name} against {instrument.name}"):
        return ProxyLine.fitted(raw, measured, instrumental_noise)
