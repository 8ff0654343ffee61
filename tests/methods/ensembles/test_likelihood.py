from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, stats

from climinfer.core.seeds import Stream
from climinfer.methods.uncertainty import bootstrap, intervals
from climinfer.methods.uncertainty.diagnostics import diagnose
from climinfer.methods.uncertainty.fit import Problem, restricted_fit
from climinfer.methods.uncertainty.likelihood import MOST_SKEWNESS
from climinfer.methods.uncertainty.prediction import predict
from climinfer.methods.uncertainty.results import label_diagnostics
from climinfer.methods.uncertainty.sample import Sample
from synthetic import slopes

THETA = np.array([3, 0.5, 0.4, 0.1, 0, 0.8])


def drawn(model, family, years=4, theta=THETA, seed=0):
    design = Sample(np.zeros((len(model), years)), np.array(model), np.array(family))
    return design.simulated(theta, np.random.default_rng(seed))


UNBALANCED = drawn([0, 0, 1, 2, 2, 2, 3, 4], [0, 0, 0, 1, 1, 1, 1, 2])
BALANCED = drawn(np.arange(72) // 2, np.arange(72) // 6, 10)


def full_covariance(sample, theta):
    years = sample.values.shape[1]
    groups = [np.repeat(g, years) for g in (sample.family, sample.model, range(len(sample.model)))]
    shared = sum(v * np.equal.outer(g, g) for v, g in zip(theta[1:4], groups, strict=True))
    return shared + np.diag(np.broadcast_to(theta[5:], sample.families)[groups[0]])


@pytest.mark.parametrize(("model", "yearly"), [("lmm-family", [0.8]), ("lmm-het", [0.5, 1, 2])])
def test_the_likelihood_is_that_of_the_full_normal_vector(model, yearly):
    theta = np.r_[THETA[:5], yearly]
    law = stats.multivariate_normal(np.full(32, 3), full_covariance(UNBALANCED, theta))
    value = Problem.of(model, UNBALANCED).evaluate(theta).value
    assert value == pytest.approx(law.logpdf(UNBALANCED.values.ravel()))


@pytest.mark.parametrize("shape", [-8, 1, 3])
def test_the_skew_likelihood_is_the_integral_over_the_effects(shape):
    sample, effect = drawn([0, 0, 1], [0, 0, 0]), stats.skewnorm(shape)
    mean, variance, skewness = effect.stats("mvs")
    theta = np.array([2 + mean, 0.36, variance, 0.04, np.cbrt(skewness / MOST_SKEWNESS), 0.81])
    nodes, run = (
        np.linspace(-7, 7, 701),
        stats.multivariate_normal(np.zeros(4), 0.04 + 0.81 * np.eye(4)),
    )
    runs = [run.pdf(y - 2 - np.add.outer(nodes, nodes)[..., None]) for y in sample.values]
    a, b = (integrate.simpson(p * effect.pdf(nodes), x=nodes) for p in (runs[0] * runs[1], runs[2]))
    expected = np.log(integrate.simpson(a * b * stats.norm.pdf(nodes, 0, 0.6), x=nodes))
    assert Problem.of("skew", sample).evaluate(theta).value == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("restricted", [False, True])
@pytest.mark.parametrize("tilt", [-0.97, 0, 0.5])
def test_the_gradient(tilt, restricted):
    problem, theta = (
        Problem("skew", UNBALANCED, restricted),
        np.array([3, 0.5, 0.4, 0.1, tilt, 0.5, 1, 2]),
    )
    expected = slopes(lambda point: problem.evaluate(point).value, theta, 1e-5)
    assert problem.evaluate(theta).gradient == pytest.approx(expected, abs=1e-4)


def test_a_balanced_design_gives_the_analysis_of_variance_and_its_t_interval():
    y = BALANCED.values.reshape(12, 3, 2, 10)
    levels = [y.mean(axis=(1, 2, 3)), y.mean(axis=(2, 3)), y.mean(axis=3), y]
    families, models, members, years = (own.var(axis=-1, ddof=1).mean() for own in levels)
    expected = [families - models / 3, models - members / 2, members - years / 10, years]
    fit = Problem.of("lmm-family", BALANCED).fit()
    assert restricted_fit(fit).theta[[1, 2, 3, 5]] == pytest.approx(expected, rel=1e-3)
    limits = stats.ttest_1samp(levels[0], 0).confidence_interval(0.9)
    assert intervals.calibrated(fit, 0.9)[0] == pytest.approx(limits, rel=1e-4)
    # The likelihood ratio of a normal mean has a closed form.
    half = levels[0].std() * np.sqrt(np.expm1(stats.chi2.ppf(0.9, 1) / 12))
    assert intervals.profile(fit, 0.9)[0] == pytest.approx(
        [y.mean() - half, y.mean() + half], abs=1e-3
    )
    half = stats.norm.ppf(0.95) * levels[0].std() / np.sqrt(12)
    assert intervals.wald(fit, 0.9)[0] == pytest.approx(
        [y.mean() - half, y.mean() + half], abs=1e-3
    )
    for kind in ("bootstrap", "nested"):
        (lower, upper), *_ = intervals.of_kind(kind, fit, 0.9, 300, Stream(0, "")).limits
        assert 0.85 < (upper - lower) / (2 * half) < 1.45 and lower < y.mean() < upper


def test_lm_predicts_like_students_t():
    means = BALANCED.model_means
    law = stats.t(35, means.mean(), means.std(ddof=1) * np.sqrt(1 + 1 / 36))
    shares = np.array([0.025, 0.5, 0.9])
    found = predict(Problem.of("lm", BALANCED).fit()).quantiles(shares)
    assert found == pytest.approx(law.ppf(shares), abs=3e-3)


@pytest.mark.parametrize("skewness", [-0.8, 0.8])
def test_skewness_of_either_sign_is_recovered(skewness):
    theta = np.array([3, 0.05, 1, 0.02, np.cbrt(skewness / MOST_SKEWNESS), 0.1])
    fit = Problem.of("skew", drawn(np.arange(1200) // 2, np.arange(1200) // 30, 5, theta)).fit()
    assert fit.converged and fit.quantities[[0, 2, 4]] == pytest.approx([3, 1, skewness], abs=0.15)


@pytest.mark.parametrize("seed", range(8))
def test_fits_follow_a_change_of_units(seed):
    sample = drawn(np.arange(30) // 2, np.arange(30) // 6, 10, seed=seed)
    first = Problem.of("lmm-het", sample).fit().quantities
    second = Problem.of("lmm-het", replace(sample, values=1e-6 * sample.values)).fit().quantities
    assert 1e6 * second == pytest.approx(first, abs=2e-3, nan_ok=True)


def test_bootstraps_do_not_depend_on_threads():
    fit = Problem.of("lmm-family", BALANCED).fit()
    stream = Stream(1, "a")
    one, two = (bootstrap.refits(fit, True, 6, stream, threads) for threads in (1, 2))
    assert np.array_equal(one, two, equal_nan=True) and len(set(one[:, 0])) == 6


def test_an_outlying_family_has_the_most_influence():
    sample = replace(BALANCED, values=BALANCED.values + 6 * (BALANCED.family == 4)[:, None])
    names = {"run": range(72), "model": range(36), "family": range(12)}
    found = label_diagnostics(diagnose(sample), names)
    means = sample.values.reshape(12, -1).mean(axis=1)
    shifts = (means - means.mean()) / 11
    assert found.family_cook.values == pytest.approx(
        shifts**2 / (means.var() / 12), abs=0.02, rel=0.25
    )
    assert found.family_cook.argmax("family") == found.family_effect.argmax("family") == 4
