"""One repeat of `compare`: a reference against candidates like it, and some that are changed."""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from climinfer.core.noise import red, tailed
from climinfer.core.seeds import Stream, generator
from climinfer.methods.compare import sizes, wording
from climinfer.methods.compare.calibration.settings import CompareTrial
from climinfer.methods.compare.decisions import Comparison, compare_pairs, holm
from climinfer.methods.compare.nested import TOTAL, Fit
from climinfer.methods.compare.null import draw_null
from climinfer.methods.compare.residuals import ljung_box, whiteness
from climinfer.methods.compare.settings import SHUFFLES_IN_HOLM_TAIL, SHUFFLES_IN_TAIL, Compare
from climinfer.methods.compare.varx import Rows, Series, Varx
from climinfer.methods.shared.trials.outcome import Outcome, decision, interval

_MODEL = Varx(order=2, harmonics=5)
_SPIN_UP = 120
_WHITENESS_LAGS = 10
_MONTE_CARLO_DRAWS = 50_000
_SLOW_MEMORY = np.exp(-1 / 36)
"""From month to month, of a mode that forgets in three years."""

_REFERENCE, _LIKE_CANDIDATE = 0, 1
"""The places among the series of the reference, and of the first candidate that is like it."""
_LIKE_PAIR = 0
"""The place of these two among the pairs."""


class Change(NamedTuple):
    """How a candidate's process departs from the reference's. By default it does not."""

    noise: float = 1
    """Multiplies the standard deviation of the noise."""
    persistence: float = 0
    """Is added to the coefficient of the first lag."""
    delay: float = 0
    """Of the annual cycle, in months."""


_CHANGES = {
    "noise 20% larger": Change(noise=1.2),
    "persistence 0.2 lower": Change(persistence=-0.2),
    "cycle a week late": Change(delay=0.25),
}


def simulate_series(
    settings: CompareTrial, steps: int, change: Change, random: np.random.Generator
) -> Series:
    """Monthly values, in which component j follows

        y[t] = a y[t-1] - 0.1 y[t-2] + 2 cos(2 pi (t - delay) / 12 + j) + sd[t] e[t]
        sd[t] = noise (1 + seasonal_noise cos(2 pi t / 12))

    for the persistence a, and independent e of variance 1. The slow mode and the gaps come after.
    """
    months = np.arange(-_SPIN_UP, steps)
    components = np.arange(settings.components)
    noise_sd = change.noise * (1 + settings.seasonal_noise * np.cos(np.pi / 6 * months))
    values = 2 * np.cos(np.pi / 6 * (months[:, None] - change.delay) + components)
    values += noise_sd[:, None] * tailed(settings.tails, values.shape, random)
    persistence = settings.persistence + change.persistence
    for t in range(2, len(values)):
        values[t] += persistence * values[t - 1]
        values[t] -= 0.1 * values[t - 2]
    if settings.slow:
        values += settings.slow * red(random.standard_normal((len(months), 1)), _SLOW_MEMORY)
    values[random.random(len(months)) < settings.missing] = np.nan
    return Series(
        name="",
        values=values[_SPIN_UP:],
        months=months[_SPIN_UP:],
        components=[str(component) for component in components],
    )


def trial(settings: CompareTrial, level: float, random: np.random.Generator) -> Iterator[Outcome]:
    alpha = 1 - level
    reference_steps, candidate_steps = settings.steps
    reference = simulate_series(settings, reference_steps, Change(), random)
    changes = [*(Change() for _ in range(settings.candidates)), *_CHANGES.values()]
    candidates = [simulate_series(settings, candidate_steps, change, random) for change in changes]
    all_series = [reference, *candidates]
    fits = [_MODEL.fit(series) for series in all_series]
    rows = [_MODEL.rows(series) for series in all_series]
    columns = _MODEL.columns(reference)
    comparison = compare_pairs(
        fits,
        rows,
        pairs=np.array([(_REFERENCE, candidate) for candidate in range(1, len(all_series))]),
        blocks={step: columns[step] for step in ("ar", "cycle")},
        settings=_analysis_settings(alpha, settings.candidates),
        stream=Stream(seed=int(random.integers(2**62)), name=""),
    )

    dofs = (fits[_REFERENCE].dof, fits[_LIKE_CANDIDATE].dof)
    yield from _false_rejections(settings, comparison, dofs, alpha)
    yield from _whiteness_checks(settings, fits[_LIKE_CANDIDATE], rows[_LIKE_CANDIDATE], alpha)
    yield from _size_intervals(reference, all_series[_LIKE_CANDIDATE], level)
    changed_differs = comparison.verdicts.differs[settings.candidates :]
    for name, differs in zip(_CHANGES, changed_differs, strict=True):
        yield decision(f"total, {name}", differs, null=False)


def _analysis_settings(alpha: float, like_candidates: int) -> Compare:
    """With just enough shuffles for this level and for Holm's correction, and no Monte Carlo."""
    in_tail = max(SHUFFLES_IN_TAIL, SHUFFLES_IN_HOLM_TAIL * like_candidates)
    return Compare.model_validate(
        {
            "method": "compare",
            # This mode spares the thresholds of the discriminants, which no verdict uses.
            "all_pairs": "synthetic",
            "monte_carlo": False,
            "alpha": alpha,
            "permutations": round(in_tail / alpha) - 1,
        }
    )


def _false_rejections(
    settings: CompareTrial, comparison: Comparison, dofs: tuple[int, int], alpha: float
) -> Iterator[Outcome]:
    """Each test's verdict on the candidates that are like the reference."""
    verdicts = comparison.verdicts
    yield decision("total", verdicts.differs[_LIKE_PAIR], null=True)
    yield decision("any step", verdicts.first_rejected_step[_LIKE_PAIR] > 0, null=True)
    if settings.candidates > 1:
        like_pairs = slice(settings.candidates)
        adjusted = holm(verdicts.p_value[like_pairs, TOTAL])
        any_differs = bool(verdicts.differs[like_pairs].any())
        yield decision("any candidate, Holm", adjusted.min() <= alpha, null=True)
        yield decision("any candidate, uncorrected", any_differs, null=True, default=False)
    # With gaps, every repeat has other degrees of freedom, and would need draws of its own.
    if not settings.missing:
        deviance = comparison.deviances.by_step[_LIKE_PAIR, TOTAL]
        threshold = _monte_carlo_threshold(settings.components, dofs, alpha)
        yield decision("total, Monte Carlo", deviance > threshold, null=True, default=False)
    by_chi_square = comparison.gaussian_verdicts.differs[_LIKE_PAIR]
    yield decision("total, chi-square", by_chi_square, null=True, default=False)


def _whiteness_checks(
    settings: CompareTrial, fit: Fit, rows: Rows, alpha: float
) -> Iterator[Outcome]:
    # A slow mode leaves the residuals truly red, and the check takes their variance as constant.
    truly_white = not settings.slow
    constant_variance = not settings.seasonal_noise
    adjusted_p = whiteness(fit, _MODEL.order, _WHITENESS_LAGS, rows.steps)
    rejected = np.nan if np.isnan(adjusted_p) else adjusted_p < alpha
    yield decision("whiteness", rejected, null=truly_white, default=constant_variance)
    plain_p = ljung_box(fit.residuals, _MODEL.order, _WHITENESS_LAGS, rows.steps).p_value
    yield decision("Ljung-Box", plain_p < alpha, null=truly_white, default=False)


def _size_intervals(reference: Series, like_candidate: Series, level: float) -> Iterator[Outcome]:
    """The intervals of the first component, which should cover equality."""
    differences = sizes.differences(
        sizes.properties(_MODEL, reference), sizes.properties(_MODEL, like_candidate), level
    )
    for name, by_component in zip(sizes.SIZES, differences, strict=True):
        yield interval(name, wording.SIZES[name].equal, by_component[0], default=True)


@cache
def _monte_carlo_threshold(components: int, dofs: tuple[int, int], alpha: float) -> float:
    """That of the total deviance."""
    block_sizes = [_MODEL.order * components, 2 * _MODEL.harmonics]
    null = draw_null(components, dofs, block_sizes, _MONTE_CARLO_DRAWS, generator(0, "calibration"))
    return float(np.quantile(null.deviances[:, TOTAL], 1 - alpha))
