"""All pairs against statsmodels, and Monte Carlo draws against scipy.stats.wishart."""

from collections.abc import Callable, Iterator
from itertools import combinations
from pathlib import Path

import numpy as np
from scipy import linalg, stats
from statsmodels.multivariate.multivariate_ols import MultivariateLS

from benchmarks.measure import Figure, at_two_sizes, fastest, race
from climinfer.core.arrays import Floats
from climinfer.core.seeds import Stream
from climinfer.methods.compare.decisions import compare_pairs
from climinfer.methods.compare.null import draw_null
from climinfer.methods.compare.settings import Compare
from climinfer.methods.compare.variables import label_comparison
from climinfer.methods.compare.varx import Series, Varx

MODEL, STEPS, COMPONENTS = Varx(order=2, harmonics=5), 300, 4
DOF = STEPS - 2 - 19


def measure(scratch: Path, quick: bool) -> Iterator[Figure]:
    series = _series(74)
    ours, deviances = fastest(lambda: _all_pairs(series))
    theirs, expected = fastest(lambda: [_one_pair(*pair) for pair in combinations(series, 2)], 1)
    yield from race("all pairs of 74 series", ours, "statsmodels, pair by pair", theirs, 50)
    yield Figure(
        "  largest difference in deviance", np.abs(deviances - expected).max(), at_most=1e-6
    )
    ours = fastest(lambda: _all_pairs(series, shuffled=True), 2)[0]
    yield from race("the same with shuffled years", ours, "statsmodels, without them", theirs, 1)
    yield from at_two_sizes("all pairs of {} series", pairs, 74, scratch)

    random = np.random.default_rng(0)
    ours, null = fastest(lambda: draw_null(COMPONENTS, (DOF, DOF), [8, 10], 50_000, random))
    theirs, draws = fastest(lambda: _wishart_loop(50_000, random), 1)
    thresholds = [np.quantile(d, 0.95, axis=0) for d in (null.deviances[:, :3], draws[:, :3])]
    yield from race("50,000 Monte Carlo draws", ours, "a loop over scipy.stats.wishart", theirs, 20)
    gap = np.abs(thresholds[0] / thresholds[1] - 1).max()
    yield Figure("  largest relative difference in 5% thresholds", gap, at_most=0.02)


def pairs(count: int) -> Callable[[], Floats]:
    series = _series(count)
    return lambda: _all_pairs(series)


def _series(count: int) -> list[Series]:
    values = np.random.default_rng(count).normal(size=(count, STEPS, COMPONENTS))
    for step in range(1, STEPS):
        values[:, step] += 0.6 * values[:, step - 1]
    return [Series(str(k), v, np.arange(STEPS), list("abcd")) for k, v in enumerate(values)]


def _all_pairs(series: list[Series], shuffled: bool = False) -> Floats:
    fits, columns = [MODEL.fit(one) for one in series], MODEL.columns(series[0])
    pairs = np.column_stack(np.triu_indices(len(series), 1))
    blocks = {step: columns[step] for step in ("ar", "cycle")}
    rows = [MODEL.rows(one) for one in series]
    keys = {"method": "compare", "all_pairs": "data", "monte_carlo": False}
    settings = Compare.model_validate(keys | {"permutations": shuffled})
    comparison = compare_pairs(fits, rows, pairs, blocks, settings, Stream(0, ""))
    return label_comparison(comparison).deviance.values[:, :3]


def _one_pair(first: Series, second: Series) -> list[float]:
    """Two separate and two stacked fits, as the test is defined."""
    a, b = MODEL.predictors(first), MODEL.predictors(second)
    responses = first.values[2:], second.values[2:]

    def products(y: Floats, blocks: list[Floats]) -> Floats:
        residuals = MultivariateLS(y, np.hstack(blocks)).fit().resid
        return residuals.T @ residuals

    separate = [products(y, [*x.values()]) for y, x in zip(responses, (a, b), strict=True)]
    pooled = [separate[0] + separate[1]]
    for common in (["ar"], ["ar", "cycle"]):
        blocks = [np.r_[a[k], b[k]] if k in common else linalg.block_diag(a[k], b[k]) for k in a]
        pooled.append(products(np.vstack(responses), blocks))
    logs = np.linalg.slogdet(pooled)[1]
    noise = 2 * np.linalg.slogdet(pooled[0] / 2)[1] - np.linalg.slogdet(separate)[1].sum()
    return [DOF * noise, *(2 * DOF * np.diff(logs))]


def _wishart_loop(count: int, random: np.random.Generator) -> Floats:
    """The deviances and extreme eigenvalues, with the distributions set up only once."""
    wisharts = [stats.wishart(dof, np.eye(COMPONENTS), seed=random) for dof in (DOF, DOF, 8, 10)]
    draws = np.empty((count, 7))
    for draw in draws:
        q, r, ar, cycle = (wishart.rvs() for wishart in wisharts)
        ratios = linalg.eigvalsh(r, q)
        steps = linalg.eigvalsh(ar, q + r), linalg.eigvalsh(cycle, q + r + ar)
        draw[0] = DOF * np.sum(2 * np.log((1 + ratios) / 2) - np.log(ratios))
        draw[1:3] = 2 * DOF * np.log1p(steps).sum(axis=1)
        draw[3:] = ratios[0], ratios[-1], steps[0][-1], steps[1][-1]
    return draws
