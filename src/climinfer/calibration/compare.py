"""One repeat of `compare`."""

from collections.abc import Iterator
from functools import cache

import numpy as np
from scipy import special

from climinfer.calibration.outcome import Outcome, decision
from climinfer.calibration.settings import CompareTrial
from climinfer.core.arrays import Floats
from climinfer.core.seeds import generator
from climinfer.methods.compare import nested
from climinfer.methods.compare.null import draw_null
from climinfer.methods.compare.residuals import ljung_box, whiteness
from climinfer.methods.compare.varx import Series, Varx

_MODEL, _SPIN_UP = Varx(order=2, harmonics=5), 120
_CHANGES = {
    "noise 20% larger": (1.2, 0, 0),
    "persistence 0.2 lower": (1, 0.2, 0),
    "cycle a week late": (1, 0, 0.25),
}


def trial(settings: CompareTrial, level: float, random: np.random.Generator) -> Iterator[Outcome]:
    processes = np.array([(1, 0, 0), (1, 0, 0), *_CHANGES.values()])
    months, names = (
        np.arange(-_SPIN_UP, max(settings.steps)),
        list(map(str, range(settings.components))),
    )
    angles = np.pi / 6 * (months[:, None, None] - processes[:, 2:]) + np.arange(settings.components)
    spread = (
        processes[:, :1] * (1 + settings.seasonal_noise * np.cos(np.pi / 6 * months))[:, None, None]
    )
    values = 2 * np.cos(angles) + spread * random.standard_normal(angles.shape)
    for t in range(2, len(values)):
        values[t] += (settings.persistence - processes[:, 1:2]) * values[t - 1] - 0.1 * values[
            t - 2
        ]
    lengths = [settings.steps[k > 0] for k in range(len(processes))]
    series = [
        Series("", values[_SPIN_UP:][:n, k], months[_SPIN_UP:][:n], names)
        for k, n in enumerate(lengths)
    ]
    fits, columns = [_MODEL.fit(one) for one in series], _MODEL.columns(series[0])
    pairs, dofs = np.array([(0, k) for k in range(1, len(fits))]), (fits[0].dof, fits[1].dof)
    eigenvalues = nested.pair_eigenvalues(fits, pairs, [columns["ar"], columns["cycle"]])
    deviances = nested.component_deviances(eigenvalues, *dofs).sum(axis=2)
    rejected = np.c_[deviances, deviances.sum(axis=1)] > _thresholds(
        settings.components, dofs, level
    )
    yield decision("total", rejected[0, -1], True)
    yield decision("any step", rejected[0, :-1].any(), True)
    chi_dof = nested.chi_square_dofs(settings.components, [2 * settings.components, 10]).sum()
    yield decision(
        "total, chi-square", deviances[0].sum() > special.chdtri(chi_dof, 1 - level), True, False
    )
    p_value = whiteness(fits[1], 2, 10)
    yield decision("whiteness", np.nan if np.isnan(p_value) else p_value < 1 - level, True)
    yield decision("Ljung-Box", ljung_box(fits[1].residuals, 2, 10)[1] < 1 - level, True, False)
    for name, own in zip(_CHANGES, rejected[1:], strict=True):
        yield decision(f"total, {name}", own[-1], False)


@cache
def _thresholds(components: int, dofs: tuple[int, int], level: float) -> Floats:
    null = draw_null(components, dofs, [2 * components, 10], 50_000, generator(0, "calibration"))
    return null.thresholds(np.r_[[nested.step_level(1 - level, 3)] * 3, 1 - level])
