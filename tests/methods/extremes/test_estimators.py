import numpy as np
import pytest
from scipy import optimize, special, stats

from climinfer.methods.extremes import cse, gev, scaling
from climinfer.methods.extremes.bootstrap import block_order
from climinfer.methods.extremes.calibration.fields import gaussian_copula, geometric_gaussian
from climinfer.methods.extremes.signals import fit_ensemble, spline_basis
from synthetic import slopes


def region(seed, count=4, years=50, shape=-0.2):
    random = np.random.default_rng(seed)
    signals = random.normal(size=(count, years, 2))
    signals -= signals.mean(axis=1, keepdims=True)
    noise = stats.genextreme.rvs(-shape, 30, 1.5, (count, years), random_state=random)
    return noise + signals @ [0.8, 1.3], signals


def scipy_likelihood(y, x, b, own):
    densities = stats.genextreme.logpdf(y, -own[:, 2:], own[:, :1] + x @ b, np.exp(own[:, 1:2]))
    return densities[~np.isnan(y)].sum() + np.sum(
        8 * np.log(0.5 + own[:, 2]) + 5 * np.log(0.5 - own[:, 2])
    )


@pytest.mark.parametrize("shape", [-0.2, -4e-3, -1e-7, 0, 1e-9, 5e-3, 0.011, 0.2])
def test_value_and_derivatives_even_near_a_shape_of_zero(shape):
    y, x = region(0, 1)
    point = np.array([30, 0.7, shape, 0.8, 1.3])

    def evaluated(p):
        return gev.penalised_likelihood(y[..., None], x, p[3:], p[None, :3])

    value, gradient, curvature = evaluated(point)
    assert value == pytest.approx(scipy_likelihood(y, x, point[3:], point[None, :3]), abs=1e-9)
    assert gradient[0] == pytest.approx(slopes(lambda p: evaluated(p)[0], point), abs=1e-5)
    expected = -np.tril(slopes(lambda p: evaluated(p)[1][0], point))
    assert curvature[0] == pytest.approx(expected, rel=1e-6, abs=1e-5)


@pytest.mark.parametrize("shape", [-0.35, 0, 0.3])
def test_a_long_record_gives_scipys_fit(shape):
    values = stats.genextreme.rvs(-shape, 300, 2, 20_000, random_state=np.random.default_rng(1))
    (own,), (converged,) = gev.fit_stationary(values[None])
    c, location, scale = stats.genextreme.fit(values, -shape, loc=300, scale=2)
    assert converged
    assert [own[0], np.exp(own[1]), own[2]] == pytest.approx([location, scale, -c], abs=3e-3)


@pytest.mark.parametrize("seed", range(3))
def test_csei_is_the_maximum_that_scipy_finds_despite_gaps(seed):
    y, x = region(seed, 2)
    y[0, 3:9] = np.nan
    fit = scaling.fit_csei(y, x)
    with np.errstate(invalid="ignore"):
        best = optimize.minimize(
            lambda p: -scipy_likelihood(y, x, p[:2], p[2:].reshape(-1, 3)),
            np.r_[0.8, 1.3, [30, 0.5, -0.05] * 2],
            method="Nelder-Mead",
            options={"xatol": 1e-5, "fatol": 1e-9, "maxfev": 5000, "adaptive": True},
        )
    assert fit.converged and fit.factors == pytest.approx(best.x[:2], abs=1e-3)
    assert scipy_likelihood(y, x, fit.factors, fit.parameters) >= -best.fun - 1e-8


@pytest.mark.parametrize("seed", range(10))
def test_factors_do_not_depend_on_units_or_the_order_of_sites(seed):
    y, x = region(seed, shape=-0.4 + 0.08 * seed)
    other = scaling.fit_csei(1.8 * y[::-1] + 273, 1.8 * x[::-1])
    assert other.converged
    assert other.factors == pytest.approx(scaling.fit_csei(y, x).factors, abs=1e-5)


@pytest.mark.parametrize("correlation", [0, 0.6])
def test_cse_solves_its_equation_and_is_csei_without_correlation(correlation):
    y, x = region(2)
    matrix, start = np.eye(4) * (1 - correlation) + correlation, scaling.fit_csei(y, x)
    moved = scaling.ScalingFit(start.factors + 0.05, start.parameters, True)
    fit = cse.fit_cse(y, x, cse.WorkingCorrelation(matrix, 1), moved)
    location, scale, shape = (
        fit.parameters[:, :1] + x @ fit.factors,
        np.exp(fit.parameters[:, 1:2]),
        fit.parameters[:, 2:],
    )
    (scores,) = slopes(lambda d: stats.genextreme.logpdf(y, -shape, location + d, scale), [0.0])
    root = (1 + shape) * np.sqrt(special.gamma(1 + 2 * shape)) / scale
    equation = np.einsum("stk,st->k", x, root * np.linalg.solve(matrix, scores / root))
    assert fit.converged and equation == pytest.approx(0, abs=5e-3)
    assert np.allclose(fit.factors, start.factors, atol=1e-4) == (correlation == 0)


@pytest.mark.parametrize("kind", ["exponential", "spherical"])
def test_the_range_of_exact_correlations_is_found(kind):
    distances = np.abs(np.subtract.outer(*[np.arange(0.0, 2000, 200)] * 2))
    h = distances / 900
    exact = np.exp(-h) if kind == "exponential" else (1 - 1.5 * h + 0.5 * h**3) * (h < 1)
    assert cse.fit_working_correlation(exact, distances, kind).reach == pytest.approx(900, rel=1e-3)


@pytest.mark.slow
def test_a_large_ensemble_gives_its_signal():
    years = np.arange(1951, 2011)
    truth = ((years - 1951) / 40) ** 2
    noise = stats.genextreme.rvs(0.2, 30, 1, (1, 60, 2000), random_state=np.random.default_rng(0))
    basis = spline_basis(years, 5)
    assert basis.shape == (60, 13)
    signal = fit_ensemble(truth[:, None] + noise, basis).signal[0]
    assert signal == pytest.approx(truth - truth.mean(), abs=0.09)


def test_blocks_are_reordered_whole():
    order = block_order(60, 5, np.random.default_rng(0))
    assert sorted(order) == list(range(60)) != list(order)
    assert (np.diff(order.reshape(12, 5)) == 1).all()


def test_simulated_fields_have_their_margins_and_dependence():
    distances, random = (
        np.abs(np.subtract.outer(*[np.array([0.0, 500, 4000])] * 2)),
        np.random.default_rng(0),
    )
    stable = geometric_gaussian(distances, 2100, 1.96, 20_000, random)
    copula = gaussian_copula(distances, 630, 20_000, random)
    assert min(stats.kstest(own, "gumbel_r").pvalue for own in np.c_[stable, copula].T) > 0.001
    for k in (1, 2):
        coefficient = 1 / np.exp(-stable[:, [0, k]].max(axis=1)).mean()
        spread = special.ndtri(0.98) * np.sqrt(1 - np.exp(-distances[0, k] / 2100))
        assert coefficient == pytest.approx(2 * special.ndtr(spread), rel=0.025)
    normals = special.ndtri(stats.gumbel_r.cdf(copula))
    assert np.corrcoef(normals.T) == pytest.approx(np.exp(-distances / 630), abs=0.025)
