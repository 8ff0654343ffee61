import numpy as np
import pytest

from climinfer import api
from climinfer.core.errors import InputError
from synthetic import warned, yearly

RANDOM = np.random.default_rng(0)
SIGNALS, NOISE = RANDOM.normal(0, 2, (2, 6, 4)), RANDOM.normal(size=(203, 6, 4)) * [1, 1, 2, 0.5]
OBSERVED = 0.7 * SIGNALS[0] + 1.2 * SIGNALS[1] + NOISE[0]
NOISY = SIGNALS + NOISE[1:3] / np.sqrt([[[4]], [[9]]])


def attributed(observed=OBSERVED, signals=NOISY, segments=200, **keys):
    given = zip("AB", signals, (4, 9), strict=False)
    return api.fingerprint(
        observed=yearly(observed),
        control=yearly(np.moveaxis(NOISE[3:][:segments], 0, 2), dims=("site", "member")),
        signals={name: {"given": yearly(own), "size": size} for name, own, size in given},
        **keys,
    )


def test_the_estimates_are_those_of_the_textbook():
    root = np.linalg.cholesky(np.cov(NOISE[3:].reshape(200, -1).T))
    white = np.linalg.solve(root, np.vstack([NOISY, [OBSERVED]]).reshape(3, -1).T)
    vector = np.linalg.svd(white * [2, 3, 1])[2][-1] * [2, 3, 1]
    factors = attributed(covariance="eof").data.scaling.sel(point="estimate")
    assert factors.sel(estimator="tls").values == pytest.approx(-vector[:2] / vector[2])
    ordinary = np.linalg.lstsq(white[:, :2], white[:, 2])[0]
    assert factors.sel(estimator="ols").values == pytest.approx(ordinary)


def test_combinations_recombine_the_factors():
    a, b = attributed().data.scaling.values[0, :, 0]
    result = attributed(combinations={"difference": {"A": 1, "B": -1}, "B": {"B": 1}})
    assert result.data.scaling.values[0, :, 0] == pytest.approx([a, a + b])


def test_entries_that_the_observations_lack_are_dropped():
    observed, spoiled = OBSERVED.copy(), NOISY.copy()
    observed[2, 1], spoiled[:, 2, 1] = np.nan, 1e3
    first, second = attributed(observed), attributed(observed, spoiled)
    assert first.summary.estimate["all", "entries"] == 23
    assert first.data.scaling.values == pytest.approx(second.data.scaling.values)


def test_a_missing_forcing_fails_the_residual_test():
    assert not attributed().warnings
    assert warned(attributed(signals=NOISY[:1]), "a forcing is missing")


def test_a_signal_of_noise_has_an_unbounded_set():
    result = attributed(SIGNALS[0] + NOISE[0], [NOISY[0], NOISE[2] / 4])
    row = result.summary.loc["B", "scaling_tls"]
    assert row[["lower", "upper"]].isna().all() and row.note
    assert "scaling" in result.figures()


def test_three_segments_give_no_interval():
    result = attributed(segments=3)
    assert warned(result, "there are no intervals")
    assert np.isnan(result.data.scaling.values[..., 1:]).all()


def test_collinear_signals_are_refused():
    with pytest.raises(InputError, match="A, B are collinear"):
        attributed(signals=[NOISY[0], -2 * NOISY[0]])
