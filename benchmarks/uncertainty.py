"""The mixed models beside lme4 and nlme, and the skew likelihood beside mvtnorm."""

from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from benchmarks.measure import Figure, at_two_sizes, fastest, in_r, race
from climinfer import api
from climinfer.core.seeds import Stream
from climinfer.methods.uncertainty import bootstrap
from climinfer.methods.uncertainty.fit import Problem
from climinfer.methods.uncertainty.likelihood import HALF_NORMAL_MEAN, HALF_NORMAL_SD
from climinfer.methods.uncertainty.sample import Sample

REAL = Path(__file__).resolve().parents[2] / "shared" / "data" / "ensemble"


def measure(scratch: Path, quick: bool) -> Iterator[Figure]:
    sample = _alpine() if REAL.is_dir() else _synthetic(38)
    yield Figure(f"runs, {'Alpine' if REAL.is_dir() else 'synthetic'}", len(sample.values))
    yield from at_two_sizes("all five fits to {} synthetic models", fits, 38, scratch)
    skew = Problem.of("skew", sample).fit()
    count = 100 if quick else 1000
    seconds = fastest(lambda: bootstrap.refits(skew, False, count, Stream(0, ""), 1), 1)[0]
    yield Figure(f"{count:,} bootstrap refits of skew", seconds, "s")
    table = np.c_[sample.family, sample.model, sample.values]
    theirs = in_r("uncertainty.R", ["lme4", "nlme", "mvtnorm"], scratch, runs=table)
    for model, name, times in (("lmm-family", "lme4", 20), ("lmm-het", "nlme", 50)):
        seconds, fit = fastest(lambda model=model: _fresh_fit(model, sample), 20)
        yield from race(f"a fit of {model}", seconds, name, theirs[name][0], times)
        gap = abs(fit.log_likelihood - theirs[name][1])
        yield Figure("  difference in log-likelihood", gap, at_most=0.01)
    seconds = fastest(lambda: _fresh_fit("skew", sample))[0]
    yield from race("a fit of skew", seconds, "one likelihood in R", theirs["mvtnorm"][0], 20)
    # The script's point: location 2, scale 1 and shape 3 for the models' effects.
    eta = 3 / np.sqrt(10)
    variance = 1 - (eta * HALF_NORMAL_MEAN) ** 2
    tilt = eta * HALF_NORMAL_SD / np.sqrt(variance)
    theta = np.array([2 + eta * HALF_NORMAL_MEAN, 0.36, variance, 0.04, tilt, 0.81])
    gap = abs(Problem.of("skew", sample).evaluate(theta).value - theirs["mvtnorm"][1])
    yield Figure("  difference in log-likelihood at one point", gap, at_most=0.01)


def fits(models: int) -> Callable[[], object]:
    sample = _synthetic(models)
    names = ("lm", "lmm", "lmm-family", "lmm-het", "skew")
    return lambda: [_fresh_fit(name, sample) for name in names]


def _fresh_fit(model: str, sample: Sample):
    """From the yearly values, with nothing cached."""
    return Problem.of(model, Sample(sample.values, sample.model, sample.family)).fit()


def _synthetic(models: int) -> Sample:
    model = np.repeat(np.arange(models), 1 + np.arange(models) % 3)
    design = Sample(np.zeros((len(model), 30)), model, model // 3)
    return design.simulated(np.array([3, 0.45, 0.55, 0.14, 0.7, 1]), np.random.default_rng(0))


def _alpine() -> Sample:
    labels = {"time": "year", "model": "gcm", "member": "acronym"}
    table = api.files(
        REAL / "alpinesummer.csv.xz", variable="air_temperature", labels=labels, exclude="FIO-ESM"
    )
    data = api.uncertainty(
        dataset=table,
        families=REAL / "families.csv",
        reference_period=[1971, 2000],
        scenario_period=[2070, 2099],
        models="lm",
    ).data.isel(case=0)
    groups = (np.unique(data[key], return_inverse=True)[1] for key in ("run_model", "run_family"))
    return Sample(data.anomaly.values, *groups)
