"""One repeat of `compare`."""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from climinfer.core.arrays import Ints
from climinfer.core.noise import red, tailed
from climinfer.core.seeds import generator
from climinfer.methods.compare import nested, sizes
from climinfer.methods.compare.analysis import tested
from climinfer.methods.compare.calibration.settings import CompareTrial
from climinfer.methods.compare.decisions import holm
from climinfer.methods.compare.null import draw_null
from climinfer.methods.compare.residuals import ljung_box, whiteness
from climinfer.methods.compare.settings import Compare
from climinfer.methods.compare.varx import Series, Varx
from climinfer.methods.shared.trials.outcome import Outcome, decision, interval

_MODEL, _SPIN_UP, _LAGS = Varx(order=2, harmonics=5), 120, 10
_SLOW_MEMORY = np.exp(-1 / 36)
"""From month to month, of a mode that forgets in three years."""


class Change(NamedTuple):
    noise: float = 1
    persistence: float = 0
    delay: float = 0
    """In months."""


_CHANGES = {
    "noise 20% larger": Change(noise=1.2),
    "persistence 0.2 lower": Change(persistence=-0.2),
    "cycle a week late": Change(delay=0.25),
}


def simulated(
    settings: CompareTrial, steps: int, change: Change, random: np.random.Generator
) -> Series:
    months, shape = np.arange(-_SPIN_UP, steps), (_SPIN_UP + steps, settings.components)
    spread = change.noise * (1 + settings.seasonal_noise * np.cos(np.pi / 6 * months))
    values = 2 * np.cos(np.pi / 6 * (months[:, None] - change.delay) + np.arange(shape[1]))
    values += spread[:, None] * tailed(settings.tails, shape, random)
    for t in range(2, len(values)):
        values[t] += (settings.persistence + change.persistence) * values[t - 1]
        values[t] -= 0.1 * values[t - 2]
    if settings.slow:
        values += settings.slow * red(random.standard_normal((shape[0], 1)), _SLOW_MEMORY)
    values[random.random(shape[0]) < settings.missing] = np.nan
    return Series("", values[_SPIN_UP:], months[_SPIN_UP:], list(map(str, range(shape[1]))))


def trial(settings: CompareTrial, level: float, random: np.random.Generator) -> Iterator[Outcome]:
    alpha, alike = 1 - level, settings.candidates
    series = [simulated(settings, settings.steps[0], Change(), random)] + [
        simulated(settings, settings.steps[1], change, random)
        for change in (*[Change()] * alike, *_CHANGES.values())
    ]
    fits, rows = [_MODEL.fit(one) for one in series], [_MODEL.rows(one) for one in series]
    columns = _MODEL.columns(series[0])
    # `all_pairs` spares the thresholds of the discriminants, which no verdict uses.
    keys = {"method": "compare", "all_pairs": "synthetic", "monte_carlo": False, "alpha": alpha}
    results = tested(
        fits,
        rows,
        np.array([(0, k) for k in range(1, len(series))]),
        {step: columns[step] for step in ("ar", "cycle")},
        Compare.model_validate(keys | {"permutations": round(max(25, 5 * alike) / alpha) - 1}),
        (int(random.integers(2**62)), ""),
    )
    differs, total = results.differs.values, results.deviance.sel(step="total").values[0]
    yield decision("total", differs[0], True)
    yield decision("any step", results.first_rejected_step.values[0] > 0, True)
    if alike > 1:
        p_values = results.p_value_used.sel(step="total").values[:alike]
        yield decision("any candidate, Holm", holm(p_values).min() <= alpha, True)
        yield decision("any candidate, uncorrected", differs[:alike].any(), True, False)
    if not settings.missing:
        limit = _monte_carlo_threshold(settings.components, (fits[0].dof, fits[1].dof), alpha)
        yield decision("total, Monte Carlo", total > limit, True, False)
    yield decision("total, chi-square", results.differs_gaussian.values[0], True, False)
    yield from _checks(settings, fits[1], rows[1].steps, alpha)
    reference, candidate = (sizes.properties(_MODEL, one) for one in series[:2])
    found = sizes.differences(reference, candidate, level)[:, 0]
    for name, truth, size in zip(sizes.SIZES, (1, 0, 1, 0), found, strict=True):
        yield interval(name, truth, size, True)
    for name, rejected in zip(_CHANGES, differs[alike:], strict=True):
        yield decision(f"total, {name}", rejected, False)


def _checks(
    settings: CompareTrial, fit: nested.Fit, steps: Ints, alpha: float
) -> Iterator[Outcome]:
    p_value = whiteness(fit, _MODEL.order, _LAGS, steps)
    rejected = np.nan if np.isnan(p_value) else p_value < alpha
    # A slow mode leaves the residuals truly red, and the check takes their variance as constant.
    yield decision("whiteness", rejected, not settings.slow, not settings.seasonal_noise)
    p_value = ljung_box(fit.residuals, _MODEL.order, _LAGS, steps)[1]
    yield decision("Ljung-Box", p_value < alpha, not settings.slow, False)


@cache
def _monte_carlo_threshold(components: int, dofs: tuple[int, int], alpha: float) -> float:
    null = draw_null(components, dofs, [2 * components, 10], 50_000, generator(0, "calibration"))
    return float(np.quantile(null.deviances[:, -1], 1 - alpha))
