"""Fitting every model to many pseudo-proxies."""

from collections.abc import Iterator, Sequence

import numpy as np
import xarray as xr

from climinfer.core.arrays import Floats
from climinfer.core.errors import InputError
from climinfer.io.results import remark_attributes
from climinfer.io.run import Run, in_common_units
from climinfer.methods.amplitude import record
from climinfer.methods.amplitude.factor import SPECIFIC
from climinfer.methods.amplitude.models import OUTCOMES, fit_model
from climinfer.methods.amplitude.moments import Indicators, internal_variance
from climinfer.methods.amplitude.pseudoproxy.settings import Pseudoproxy
from climinfer.methods.amplitude.settings import MODELS
from climinfer.methods.shared.context import Context
from climinfer.methods.shared.labels import labelled, stacked

NO_NOISE, WEIGHTED, UNWEIGHTED = "no noise", "two periods, weighted", "two periods, unweighted"


def analyse(runs: Sequence[Run], settings: Pseudoproxy, context: Context) -> xr.Dataset:
    forced = record.ensemble(runs, settings.simulation, "simulation")
    every = in_common_units([*forced, *record.ensemble(runs, settings.total, "total")])
    values, warnings = np.array([record.series(run, every[0]) for run in every]), list[str]()
    values = values[:, record.shared_steps(values, every, warnings)]
    x, total = values[: len(forced)], values[len(forced) :]
    names = [run.name for run in every]
    basic, internal, dof = _basic_sets(
        x, total, names[: len(forced)], names[len(forced) :], settings, warnings
    )
    models, parts = list(dict.fromkeys(settings.models or MODELS)), {}
    for name, shares, weighted in _experiments(settings, values.shape[1]):
        sets = np.arange(len(basic) if name == NO_NOISE else settings.repeats) % len(basic)
        series = basic[sets]
        noise = series[:, 1].var(axis=1, ddof=1, keepdims=True) * shares / (1 - shares)
        # The weighted and the unweighted fit see the same proxies.
        series[:, 1] += context.random(name.partition(",")[0]).normal(0, np.sqrt(noise))
        parts[name] = _fitted(
            Indicators.of(series, internal[sets], noise, dof, weighted), models, settings.level
        )
        parts[name]["basic_set"] = labelled(
            "repeat", sets + 1, "number of the member that is the true climate"
        )
    return stacked(parts.values(), "experiment", parts).assign_attrs(
        remark_attributes(every, warnings),
        title="Pseudo-proxy experiments",
        references="Fetisova (2015)",
        level=settings.level,
        steps=values.shape[1],
    )


def _basic_sets(
    x: Floats,
    total: Floats,
    x_names: list[str],
    total_names: list[str],
    settings: Pseudoproxy,
    warnings: list[str],
) -> tuple[Floats, Floats, float]:
    """The three indicators with each member as the truth, their internal variances, and the first's
    dof."""
    if len(total) < 2:
        raise InputError("`total` needs at least two members")
    if len(x) < 2:
        warnings.append(
            "the simulation has one member, so its internal variance is taken to be that of `total`"
        )
    (variance, dof), other = (
        internal_variance(x if len(x) > 1 else total),
        internal_variance(total)[0],
    )
    sets, internal = [], []
    for truth in range(len(total)):
        third = (truth + 1) % len(total)
        free = [
            k
            for k, name in enumerate(x_names)
            if name not in (total_names[truth], total_names[third])
        ]
        if not free:
            raise InputError(
                "`simulation` needs a member besides the two that are the truth and the third "
                "indicator"
            )
        used = free if settings.members == "mean" else [free[truth % len(free)]]
        sets.append([x[used].mean(axis=0), total[truth], total[third]])
        internal.append([variance / len(used), other, other])
    return np.array(sets), np.array(internal), dof


def _experiments(settings: Pseudoproxy, steps: int) -> Iterator[tuple[str, Floats, bool]]:
    yield NO_NOISE, np.zeros(steps), False
    for share in filter(None, dict.fromkeys(settings.noise)):
        yield f"{100 * share:.3g}% noise", np.full(steps, share), False
    if settings.two_periods:
        shares = np.where(np.arange(steps) < steps / 2, *settings.two_periods)
        yield from ((WEIGHTED, shares, True), (UNWEIGHTED, shares, False))


def _fitted(data: Indicators, models: list[str], level: float) -> xr.Dataset:
    fits = [fit_model(name, data, level) for name in models]
    one_factor = fit_model("fa21", data, level).parameters
    assert one_factor is not None
    return xr.Dataset(
        {
            "outcome": labelled(
                "model repeat",
                [fit.outcome for fit in fits],
                "; ".join(f"{k}: {text}" for k, text in enumerate(OUTCOMES)),
            ),
            "amplitude": labelled(
                "model repeat point",
                [fit.amplitude for fit in fits],
                "a lower limit above the upper one means all outside them",
                "1",
            ),
            "acceptable": labelled(
                "model repeat",
                [fit.acceptable.astype(int) for fit in fits],
                "1 if the fit is acceptable",
            ),
            "u_r": labelled("repeat", data.u_r, "correlation statistic", "1"),
            "fitted_noise": labelled(
                "repeat", one_factor[:, SPECIFIC, 1], "the proxy's specific variance under fa21"
            ),
            "known_noise": labelled(
                "repeat", data.known[:, 1], "its internal variance and added noise"
            ),
        },
        coords={
            "model": models,
            "repeat": np.arange(len(data.series)) + 1,
            "point": ["estimate", "lower", "upper"],
        },
    )
