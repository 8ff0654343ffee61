import numpy as np
import pytest
from scipy import optimize, stats

from climinfer.methods.amplitude import factor, models, outcomes
from climinfer.methods.amplitude.goodness import INDICES
from climinfer.methods.amplitude.moments import Indicators, internal_variance
from climinfer.methods.amplitude.sets import fieller
from climinfer.methods.amplitude.structures import STRUCTURES
from climinfer.methods.shared.verdicts import Estimate, covering

KNOWN = np.array([0.0113, 0.0134, 0.0134])
LOADINGS = np.array([[0.1063, 0.1572, 0.1811], [0, 0.1278, 0.1258]])
IMPLIED = LOADINGS.T @ LOADINGS + np.diag(KNOWN)
SAMPLE = np.array([[0.0246, 0.0177, 0.0188], [0.0177, 0.0534, 0.0453], [0.0188, 0.0453, 0.0635]])


def fitted(name, sample):
    size = STRUCTURES[name].indicators
    samples = np.reshape(sample, (-1, *np.shape(sample)[-2:]))[:, :size, :size]
    return models.fit_covariances(
        name, samples, np.tile(KNOWN[:size], (len(samples), 1)), 100, 0.95
    )


def test_the_thesiss_appendix_as_r_sem_fits_it():
    fit = fitted("fa32-1", IMPLIED)
    errors = [[0.01511, 0.02912, 0.03028], [0, 0.03023, 0.03435]]
    assert fit.errors[0, :2] == pytest.approx(np.array(errors), rel=0.01)
    assert fit.amplitude[0] == pytest.approx([0.6762, 0.4312, 1.1267], rel=0.003)


@pytest.mark.parametrize(
    ("name", "ratio", "limits", "indices"),
    [
        ("fa32-1", 0.75329, [0.4986, 1.2157], [0.10117, 0.99932, 0.99592, 0.003737]),
        ("fa31-1", 0.42645, [0.2825, 0.5834], [0.26014, 0.99827, 0.99481, 0.007686]),
    ],
)
def test_values_of_r_sem(name, ratio, limits, indices):
    fit = fitted(name, SAMPLE)
    assert fit.amplitude[0, 0] == pytest.approx(ratio, abs=2e-5)
    assert fit.amplitude[0, 1:] == pytest.approx(limits, rel=0.01)
    assert [fit.indices[key][0] for key in INDICES[:4]] == pytest.approx(indices, abs=2e-5)


@pytest.mark.parametrize("name", STRUCTURES)
def test_every_model_recovers_a_covariance_of_its_own_form(name):
    structure, truth = STRUCTURES[name], np.vstack([LOADINGS, KNOWN])
    truth[1] *= np.isin(range(3), structure.on_second_factor)
    truth[2, list(structure.free_variances)] *= 1.5
    fit = fitted(name, factor.implied_covariance(truth[None]))
    assert fit.parameters[0] == pytest.approx(truth[:, : structure.indicators], abs=1e-6)
    assert fit.inverse[0, 0] == pytest.approx(0.1572 / 0.1063)


def test_fits_converge_to_the_minimum_that_scipy_finds():
    samples = stats.wishart(99, IMPLIED / 99, seed=0).rvs(300)
    fits = fitted("fa32-1", samples)
    assert (
        outcomes.NOT_CONVERGED not in fits.outcome
        and (fits.outcome == outcomes.PROPER).mean() > 0.97
    )

    def discrepancy(p, sample):
        model = np.outer(p[:3], p[:3]) + np.outer([0, *p[3:]], [0, *p[3:]]) + np.diag(KNOWN)
        ratios = np.linalg.eigvals(np.linalg.solve(model, sample)).real
        return np.sum(ratios - np.log(ratios) - 1)

    for k in np.argsort(-np.nan_to_num(fits.indices["g"]))[:5]:
        best = optimize.minimize(discrepancy, LOADINGS[LOADINGS > 0], (samples[k],))
        assert fits.indices["g"][k] == pytest.approx(99 * best.fun, abs=1e-5)


@pytest.mark.parametrize(
    ("name", "sample", "outcome"),
    [
        ("fa21", [[0.011, 0.002], [0.002, 0.05]], outcomes.NO_RESPONSE),
        ("fa21", [[0.012, 0.01], [0.01, 0.05]], outcomes.HEYWOOD),
        ("fa22", [[0.0213, 0.01], [0.01, 0.02]], outcomes.NO_SECOND_FACTOR),
        ("me", [[0.02, 0.02], [0.02, 0.02]], outcomes.NO_COVARIANCE),
    ],
)
def test_an_improper_solution_is_named_and_gives_no_number(name, sample, outcome):
    fit = fitted(name, sample)
    assert fit.outcome[0] == outcome and np.isnan(fit.amplitude).all()


def test_fieller_sets_of_all_shapes_hold_what_the_test_does_not_reject():
    pairs, covariance = (
        np.random.default_rng(0).normal(0, 2, (200, 2)),
        np.array([[1, 0.3], [0.3, 1]]),
    )
    sets = fieller(pairs, np.tile(covariance, (200, 1, 1)), 2.0)
    for ratio in np.linspace(-9, 9, 37):
        contrast = np.array([1, -ratio])
        kept = (pairs @ contrast) ** 2 <= 4 * contrast @ covariance @ contrast
        assert (covering(sets[:, 1:], ratio) == kept).all()
    rows = [Estimate(*own).row("a", "b", 0.95) for own in sets]
    assert {row.note.partition(":")[0] for row in rows} == {"", "not an interval", "unbounded"}
    assert all((row.lower is None) == bool(row.note) for row in rows)


def test_equal_weights_give_the_plain_covariance():
    series = np.random.default_rng(0).normal(size=(1, 3, 40))
    data = Indicators.of(series, np.ones((1, 3)), np.full((1, 40), 2.0), 10)
    assert data.covariance[0] == pytest.approx(np.cov(series[0]))
    assert data.known_variances[0, 1] == pytest.approx(3)


def test_internal_variance_ignores_the_response_and_the_members_means():
    weather = np.random.default_rng(0).normal(0, 0.5, (4, 5000))
    members = weather + np.sin(np.arange(5000)) + np.arange(4)[:, None]
    assert internal_variance(members)[0] == pytest.approx(0.25, rel=0.03)
