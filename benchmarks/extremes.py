"""CSE-I beside the paper's alternating algorithm in R, and the whole bootstrap."""

from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from benchmarks.measure import Figure, at_two_sizes, fastest, in_r, race
from climinfer.methods.extremes import scaling
from climinfer.methods.extremes.attribution import Attribution
from climinfer.methods.extremes.bootstrap import bootstrap_round
from climinfer.methods.extremes.calibration.settings import ExtremesTrial
from climinfer.methods.extremes.calibration.simulation import simulate
from climinfer.methods.extremes.settings import Bootstrap


def measure(scratch: Path, quick: bool) -> Iterator[Figure]:
    yield from at_two_sizes("CSE-I at {} sites", fit, 49, scratch, growth=13)
    for estimators in (["csei"], *([] if quick else [["csei", "cse"]])):
        region, random = _region(estimators), np.random.default_rng(0)
        seconds = fastest(
            lambda r=region, g=random: [bootstrap_round(r, Bootstrap(), g) for _ in range(32)], 1
        )[0]
        name = " and ".join(estimators)
        yield Figure(f"32 x 32 bootstrap of {name}, two ensembles of 50", seconds, "s")
    observed, signals = region.observed, region.signals
    seconds, ours = fastest(lambda: scaling.fit_csei(observed, signals), 500)
    tables = {"observed": observed, "first": signals[..., 0], "second": signals[..., 1]}
    theirs = in_r("extremes.R", ["evd", "nleqslv"], scratch, **tables)["alternating"]
    yield from race("two signals, 49 sites, 60 years", seconds, "evd and nleqslv", theirs[0], 200)
    gap = np.abs(ours.factors - theirs[1:]).max()
    yield Figure("  largest difference in a factor", gap, at_most=0.002)


def fit(sites: int) -> Callable[[], object]:
    random, region = np.random.default_rng(0), _region(["csei"])
    signals = np.tile(region.signals, (sites // 49, 1, 1))
    observed = signals.sum(axis=2) + 2 * (1 - random.exponential(size=(sites, 60)) ** 0.15) / 0.15
    return lambda: scaling.fit_csei(observed, signals)


def _region(estimators: list[str]) -> Attribution:
    settings = ExtremesTrial(of="extremes", sites=49, members=50, estimators=estimators)
    return simulate(settings, np.random.default_rng(0))
