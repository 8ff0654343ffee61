"""The design of the experiments: which runs play which part, and how much noise is added."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from climinfer.core.arrays import Floats, Ints
from climinfer.core.errors import InputError
from climinfer.methods.amplitude.moments import OBSERVED, Indicators, internal_variance
from climinfer.methods.amplitude.pseudoproxy.settings import Pseudoproxy

NO_NOISE = "no noise"
_TWO_PERIODS = "two periods"
WEIGHTED = f"{_TWO_PERIODS}, weighted"
UNWEIGHTED = f"{_TWO_PERIODS}, unweighted"


class Ensemble(NamedTuple):
    names: Sequence[str]
    values: Floats
    """(member, step)."""


@dataclass(frozen=True)
class BasicSets:
    """Indicators without proxy noise, one set for each run that plays the true climate."""

    series: Floats
    """(set, indicator, step)."""
    internal: Floats
    """(set, indicator): the internal variances."""
    internal_dof: float
    """The degrees of freedom of the simulation's."""


@dataclass(frozen=True)
class Experiment:
    """One kind of proxy noise, and whether the fits weight the steps by it."""

    name: str
    noise_shares: Floats
    """(step,): the share of noise in the proxy's variance, the PNV of equation 3.4.1."""
    stream: str
    """The name of its random numbers. Experiments with the same one see the same proxies."""
    weighted: bool = False


def basic_sets(forced: Ensemble, total: Ensemble, use_mean: bool, warnings: list[str]) -> BasicSets:
    """Let each member of `total` be the true climate, so that the amplitude is 1 (section 3.1).

    The next member is the third indicator. The simulation x is one forced member, or with
    `use_mean` the mean of them. It leaves out those two runs, whose internal variability it would
    otherwise share.
    """
    if len(total.names) < 2:
        raise InputError("`total` needs at least two members")
    total_internal = internal_variance(total.values)
    if len(forced.names) > 1:
        forced_internal = internal_variance(forced.values)
    else:
        forced_internal = total_internal
        warnings.append(
            "the simulation has one member, so its internal variance is taken to be that of `total`"
        )

    series, internal = [], []
    for truth in range(len(total.names)):
        third = (truth + 1) % len(total.names)
        taken = (total.names[truth], total.names[third])
        available = [member for member, name in enumerate(forced.names) if name not in taken]
        if not available:
            raise InputError(
                "`simulation` needs a member besides the two that are the truth and the third "
                "indicator"
            )
        used = available if use_mean else [available[truth % len(available)]]
        series.append([forced.values[used].mean(axis=0), total.values[truth], total.values[third]])
        internal.append(
            [forced_internal.value / len(used), total_internal.value, total_internal.value]
        )
    return BasicSets(np.array(series), np.array(internal), forced_internal.dof)


def experiments(settings: Pseudoproxy, steps: int) -> Iterator[Experiment]:
    """No noise (section 3.3), constant noise (3.4), and noise that changes halfway (3.5)."""
    yield Experiment(NO_NOISE, np.zeros(steps), stream=NO_NOISE)
    for share in dict.fromkeys(settings.noise):
        if share:
            name = f"{100 * share:.3g}% noise"
            yield Experiment(name, np.full(steps, share), stream=name)
    if settings.two_periods:
        early_share, late_share = settings.two_periods
        shares = np.where(np.arange(steps) < steps / 2, early_share, late_share)
        yield Experiment(WEIGHTED, shares, stream=_TWO_PERIODS, weighted=True)
        yield Experiment(UNWEIGHTED, shares, stream=_TWO_PERIODS)


def pseudo_proxies(
    basic: BasicSets, set_of_repeat: Ints, experiment: Experiment, random: np.random.Generator
) -> Indicators:
    """One sample for each repeat: its basic set, with white noise added to the true climate.

        var(noise) = var(true climate) PNV / (1 - PNV)      (equation 3.4.2)

    set_of_repeat: (repeat,), the place of each repeat's basic set.
    """
    series = basic.series[set_of_repeat]
    climate_variance = series[:, OBSERVED].var(axis=1, ddof=1, keepdims=True)
    noise = climate_variance * experiment.noise_shares / (1 - experiment.noise_shares)
    series[:, OBSERVED] += random.normal(0, np.sqrt(noise))
    return Indicators.of(
        series,
        internal=basic.internal[set_of_repeat],
        noise=noise,
        internal_dof=basic.internal_dof,
        weighted=experiment.weighted,
    )
