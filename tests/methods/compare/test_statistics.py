"""The estimators against statsmodels, SciPy and closed forms."""

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy import linalg, stats
from statsmodels.tsa.api import VAR

from climinfer.methods.compare import nested
from climinfer.methods.compare.discriminants import block_discriminants, noise_patterns
from climinfer.methods.compare.null import draw_null
from climinfer.methods.compare.residuals import kurtosis, ljung_box, whiteness
from climinfer.methods.compare.varx import Series, Varx
from synthetic import varx_values


def series(steps, seed, first_month=0, components=3, exogenous=False, **process):
    values = varx_values(steps, seed, components, first_month=first_month, **process)
    drivers = {"x": np.random.default_rng(seed + 99).normal(size=steps)} if exogenous else {}
    return Series("s", values, first_month + np.arange(steps), list("abcde"[:components]), drivers)


def deviances(model, pair, steps):
    fits, columns = [model.fit(one) for one in pair], model.columns(pair[0])
    eigenvalues = nested.pair_eigenvalues(
        fits, np.array([[0, 1]]), [columns[step] for step in steps]
    )
    return nested.mode_deviances(eigenvalues[0], fits[0].dof, fits[1].dof)


def stacked_residuals(model, pair, common):
    a, b = (model.predictors(one) for one in pair)
    design = np.hstack(
        [np.vstack([a[k], b[k]]) if k in common else linalg.block_diag(a[k], b[k]) for k in a]
    )
    responses = np.vstack([one.values[model.order :] for one in pair])
    return np.column_stack([sm.OLS(column, design).fit().resid for column in responses.T])


def log_det(residuals, dof=1):
    return np.linalg.slogdet(residuals.T @ residuals / dof)[1]


@pytest.mark.parametrize("components", [1, 3, 5])
@pytest.mark.parametrize(
    ("model", "steps"),
    [
        (Varx(2, 5), ["ar", "cycle"]),
        (Varx(1, 6, 2), ["ar", "cycle", "exogenous", "polynomial", "intercept"]),
        (Varx(3, 1, 1), ["polynomial", "cycle", "ar"]),
        (Varx(0, 0), ["intercept"]),
    ],
)
def test_deviances_equal_those_of_stacked_regressions(components, model, steps):
    shared = {"components": components, "exogenous": "exogenous" in steps}
    pair = series(90, 1, 7, **shared), series(200, 2, 2, noise=1.3, phase=1, **shared)
    separate, count = stacked_residuals(model, pair, []), 90 - model.order
    predictors = sum(block.shape[1] for block in model.predictors(pair[0]).values())
    v, w = count - predictors, 200 - model.order - predictors
    noise = (
        (v + w) * log_det(separate, v + w)
        - v * log_det(separate[:count], v)
        - w * log_det(separate[count:], w)
    )
    logs = [log_det(stacked_residuals(model, pair, steps[:k])) for k in range(len(steps) + 1)]
    assert_allclose(
        deviances(model, pair, steps).sum(axis=1), [noise, *(v + w) * np.diff(logs)], rtol=1e-8
    )


def test_the_fit_and_its_checks_agree_with_statsmodels():
    one, model = series(240, 3, 4), Varx(2, 2)
    angles = np.outer(one.months, [1, 2]) * 2 * np.pi / 12
    expected = VAR(one.values, np.c_[np.cos(angles), np.sin(angles)]).fit(2)
    fit = model.fit(one)
    assert_allclose(fit.residuals, expected.resid, atol=1e-10)
    assert_allclose(model.spectral_radius(fit), 1 / np.abs(expected.roots).min())
    # statsmodels scales by N^2 where Ljung and Box have N (N + 2).
    test = expected.test_whiteness(10, adjusted=True)
    statistic, p_value = ljung_box(fit.residuals, 2, 10)
    assert_allclose(statistic, test.test_statistic * 240 / 238)
    assert_allclose(p_value, stats.chi2.sf(statistic, test.df))


@pytest.mark.parametrize("seed", range(5))
def test_deviances_ignore_order_offsets_and_linear_maps(seed):
    random, model = np.random.default_rng(seed), Varx(2, 3)
    pair = series(100, seed), series(150, seed + 10, 5, persistence=0.1)
    mix = random.normal(size=(3, 3))
    changed = [
        Series("s", s.values @ mix + 300 * random.normal(size=3), s.months + 1200, s.components)
        for s in pair
    ]
    assert_allclose(
        *(deviances(model, p, ["ar", "cycle"]).sum(axis=1) for p in (pair, changed[::-1])),
        rtol=1e-6,
    )


def test_draws_follow_the_f_distribution_for_one_component():
    null = draw_null(1, (20, 35), [3, 10], 20_000, np.random.default_rng(0))
    ar, cycle = np.expm1(null.deviances[:, 1:3] / 55).T
    for sample, dofs in (
        (null.smallest_ratio, (35, 20)),
        (ar * 55 / 3, (3, 55)),
        (cycle * 58 / 10, (10, 58)),
    ):
        assert stats.kstest(sample, stats.f(*dofs).cdf).pvalue > 0.01


def test_draws_agree_with_scipy_wisharts_and_singular_increments():
    random, count, (v, w) = np.random.default_rng(1), 8000, (12, 30)
    q, r, ar = (stats.wishart(dof, np.eye(4)).rvs(count, random) for dof in (v, w, 8))
    normals = random.normal(size=(count, 2, 4))
    logs = np.linalg.slogdet(np.cumsum([q + r, ar, normals.mT @ normals], axis=0))[1]
    noise = sum(k * np.linalg.slogdet(m / abs(k))[1] for k, m in ((v + w, q + r), (-v, q), (-w, r)))
    steps = np.c_[noise, (v + w) * np.diff(logs, axis=0).T]
    ratios = np.sort(np.linalg.eigvals(np.linalg.solve(q / v, r / w)).real)[:, [0, -1]]
    leading = (v + w) * np.log1p(np.linalg.eigvals(np.linalg.solve(q + r, ar)).real.max(axis=1))
    null = draw_null(4, (v, w), [8, 2], count, random)
    ours = np.c_[null.deviances, null.smallest_ratio, null.largest_ratio, null.leading[:, 1]]
    assert (
        stats.ks_2samp(ours, np.c_[steps, steps.sum(axis=1), ratios, leading]).pvalue.min() > 0.005
    )


@pytest.mark.slow
def test_true_nulls_are_rejected_at_the_stated_rate():
    model = Varx(1, 1)
    fits = [model.fit(series(120 + 60 * (k % 2), k, components=2)) for k in range(1200)]
    blocks = [model.columns(series(120, 0, components=2))[step] for step in ("ar", "cycle")]
    eigenvalues = nested.pair_eigenvalues(fits, np.arange(1200).reshape(-1, 2), blocks)
    dofs = fits[0].dof, fits[1].dof
    seen = nested.mode_deviances(eigenvalues, *dofs).sum(axis=2)
    p_values = draw_null(2, dofs, [2, 2], 20_000, np.random.default_rng(0)).p_values(
        np.c_[seen, seen.sum(axis=1)]
    )
    assert_allclose((p_values < 0.1).mean(axis=0), 0.1, atol=0.035)
    assert_allclose(np.mean([whiteness(fit, 1, 10) < 0.1 for fit in fits]), 0.1, atol=0.03)


def test_discriminants_decompose_the_growth_of_the_residuals():
    model, pair = Varx(2, 1), (series(120, 1), series(200, 2, persistence=0.1, phase=1))
    fits, steps = [model.fit(one) for one in pair], ["ar", "cycle"]
    dof, columns = fits[0].dof + fits[1].dof, model.columns(pair[0])
    modes = block_discriminants(*fits, [columns[step] for step in steps])
    for k, mode in enumerate(modes):
        before, after = (
            r.T @ r / dof for r in (stacked_residuals(model, pair, steps[:j]) for j in (k, k + 1))
        )
        assert_allclose(mode.patterns.T @ mode.patterns, before, atol=1e-10)
        assert_allclose(
            mode.patterns.T * mode.strengths**2 @ mode.patterns, after - before, atol=1e-10
        )
        assert_allclose(
            dof * np.log1p(mode.strengths**2), deviances(model, pair, steps)[k + 1], atol=1e-8
        )
        difference = mode.conditions @ (mode.coefficients[1] - mode.coefficients[0])
        assert_allclose(difference, mode.strengths[:, None] * mode.patterns, atol=1e-10)


def test_the_leading_noise_pattern_is_the_one_that_was_added():
    random, added = np.random.default_rng(0), np.array([3.0, 0, -2])
    noise = random.normal(size=(2, 20_000, 3))
    noise[1] += np.outer(random.normal(size=20_000), added)
    pattern = noise_patterns(*(nested.fit(np.ones((20_000, 1)), one) for one in noise))[0]
    assert_allclose(pattern, added / np.linalg.norm(added), atol=0.03)


def test_kurtosis_is_pearsons_for_one_component():
    values = np.random.default_rng(0).laplace(size=(500, 1))
    ratio, p_value = kurtosis(values - values.mean())
    assert_allclose(ratio, stats.kurtosis(values[:, 0], fisher=False) / (3 * 499 / 501))
    assert p_value < 1e-6
