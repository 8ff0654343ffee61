"""From a whitened diagnostic and signals to scaling factors and attributable change."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from climinfer.core.arrays import Bools, Floats
from climinfer.core.errors import InputError, counted, listing
from climinfer.io.grids import Components
from climinfer.io.results import remark_attributes
from climinfer.io.run import Run
from climinfer.methods.fingerprint.changes import changes
from climinfer.methods.fingerprint.regression import Regression, estimated_covariance, regress
from climinfer.methods.fingerprint.separable import Separable
from climinfer.methods.fingerprint.settings import Fingerprint
from climinfer.methods.shared import held_out
from climinfer.methods.shared.context import Context
from climinfer.methods.shared.labels import labelled
from climinfer.methods.shared.settings import MAIN
from climinfer.prepare.covariance import Covariance, Whitener, covariance_of
from climinfer.prepare.diagnostic import Sampler

_MOST_TRUNCATIONS = 40


def analyse(runs: Sequence[Run], settings: Fingerprint, context: Context) -> xr.Dataset:
    whitening, sampler = context.whitenings[MAIN], Sampler(runs, settings.diagnostic)
    y, controls, root = (
        whitening.observed.values,
        whitening.control.values,
        np.sqrt(whitening.share.values),
    )
    names, x, noise, comparable, simulated = _signals(sampler, settings)
    x = x * root
    sample, plain = covariance_of(whitening), held_out.folds(whitening, Covariance.sampled)
    covariance, parts = estimated_covariance(whitening, settings.covariance, settings.truncation)
    _check_signals(covariance.whitened(x), names)
    estimators, dof = list(dict.fromkeys(settings.estimators)), whitening.attrs["dof"]

    def fitted(
        estimator: str, covariance: Whitener, parts: Sequence[held_out.Fold[Whitener]]
    ) -> Regression:
        return regress(y, x, noise, estimator == "tls", covariance, parts, dof, settings.level)

    fits = [fitted(estimator, covariance, parts) for estimator in estimators]
    most = min((len(fold.covariance.eofs) for fold in plain), default=0)
    counts = np.arange(len(names) + 1, most + 1)
    counts = counts[:: 1 + len(counts) // _MOST_TRUNCATIONS]
    scan = [
        fitted(estimators[0], sample.truncated(k), held_out.truncated(plain, k))
        for k in counts.tolist()
    ]
    results = xr.Dataset(
        {
            "scaling": labelled(
                "estimator signal point", [fit.factors for fit in fits], "scaling factor"
            ),
            "misfit": labelled(
                "estimator", [fit.misfit for fit in fits], "whitened residual sum of squares", "1"
            ),
            "misfit_ratio": labelled(
                "estimator",
                [fit.misfit_ratio for fit in fits],
                "over that of control segments",
                "1",
            ),
            "p_value": labelled(
                "estimator", [fit.p_value for fit in fits], "of the residual's consistency", "1"
            ),
            "leaning": labelled(
                "signal",
                np.broadcast_to(fits[0].leanings, len(names)),
                "standard errors by which unequal sizes of noise could move the factor",
                "1",
            ),
            "comparable": labelled(
                "signal", comparable.astype(int), "1 if it has the observations' units"
            ),
            "simulated": labelled(
                "signal", simulated.astype(int), "1 if a factor of 1 is the right size"
            ),
            "scan_scaling": labelled(
                "truncation signal point",
                np.reshape([fit.factors for fit in scan], (-1, len(names), 3)),
                "scaling factor",
            ),
            "scan_p_value": labelled(
                "truncation", [fit.p_value for fit in scan], "of the residual's consistency", "1"
            ),
        },
        coords={
            "estimator": estimators,
            "signal": names,
            "point": ["estimate", "lower", "upper"],
            "truncation": counts,
        },
    )
    results.update(changes(whitening, y / root, x / root, controls / root, settings))
    warnings = [
        *_unused_areas(runs, sampler),
        *held_out.uncentred(whitening),
        *_doubts(fits[0], whitening, settings, bool(parts)),
    ]
    return results.assign_attrs(
        remark_attributes(runs, warnings),
        title="Optimal fingerprinting",
        references="Allen and Stott (2003); Ribes et al. (2013)",
        level=settings.level,
        covariance=settings.covariance,
        **_described(covariance),
        noisy_signals=int(noise.any()),
        entries=len(y),
        segments=len(controls),
        dof=dof,
        units=whitening.attrs["units"],
    )


def _unused_areas(runs: Sequence[Run], sampler: Sampler) -> list[str]:
    def areas(run: Run) -> tuple[float, ...]:
        return run.space.grid.shares if isinstance(run.space.grid, Components) else ()

    others = [run.dataset for run in runs if areas(run)]
    if not others or any(map(areas, sampler.observed)):
        return []
    return [f"the areas of {listing(dict.fromkeys(others))} are not used; state the observations'"]


def _described(covariance: Covariance | Separable) -> dict[str, float]:
    if isinstance(covariance, Separable):
        return _described(covariance.space) | {"time_shrinkage": covariance.time.shrinkage}
    return {"modes": len(covariance.eofs), "shrinkage": covariance.shrinkage}


def _signals(
    sampler: Sampler, settings: Fingerprint
) -> tuple[list[str], Floats, Floats, Bools, Bools]:
    """The names, vectors and noise covariance of what is reported, whether it has the observations'
    units, and whether 1 is its right size."""
    vectors, noise, comparable = [], [], []
    taken: dict[str, str] = {}
    for name, signal in settings.signals.items():
        selection = signal.ensemble or signal.given
        assert selection
        convert = bool(signal.ensemble) or signal.simulated
        members, runs = sampler.vectors([selection], name, convert=convert)
        if signal.given and len(members) > 1:
            raise InputError(
                f"the given signal {name} has {len(members)} runs; call it an `ensemble`"
            )
        if shared := [run.name for run in runs if taken.setdefault(run.name, name) != name]:
            raise InputError(
                f"{listing(shared)} is in both {taken[shared[0]]} and {name}; use `combinations`"
            )
        vectors.append(members.mean(axis=0))
        noise.append(1 / len(members) if signal.ensemble else 1 / (signal.size or np.inf))
        comparable.append(convert or runs[0].units == sampler.observed[0].units)
    names = list(settings.signals)
    sums = settings.combinations or {name: {name: 1} for name in names}
    weights = np.array([[terms.get(name, 0) for name in names] for terms in sums.values()])
    simulated = np.array([signal.is_simulated for signal in settings.signals.values()]) & comparable
    unused = weights == 0
    return (
        list(sums),
        weights @ vectors,
        weights * noise @ weights.T,
        (unused | comparable).all(axis=1),
        (unused | simulated).all(axis=1),
    )


def _check_signals(white: Floats, names: list[str]) -> None:
    if white.shape[1] < len(names):
        raise InputError(
            f"{counted(len(names), 'signal')} need at least as many EOFs; raise `truncation`"
        )
    sizes = np.linalg.norm(white, axis=1, keepdims=True)
    if not sizes.all() or np.linalg.svd(white / sizes, compute_uv=False)[-1] < 1e-5:
        raise InputError(f"the signals {listing(names)} are collinear or zero; drop one")


def _doubts(fit: Regression, whitening: xr.Dataset, settings: Fingerprint, held: bool) -> list[str]:
    doubts, tail = [], 1 - settings.level
    if not held:
        doubts.append(
            "too few segments are left to hold some out, so there are no intervals; lower "
            "`truncation`, or add controls"
        )
    if fit.p_value < tail:
        doubts.append(
            f"the residual is {fit.misfit_ratio:.2g} times what the controls leave (p = "
            f"{fit.p_value:.2g}), so the intervals are too narrow: a forcing is missing, a signal "
            "has the wrong shape, or the controls vary too little"
        )
    elif fit.p_value > 1 - tail / 2:
        doubts.append(
            f"the residual is only {fit.misfit_ratio:.2g} times what the controls leave, so the "
            "intervals may be too wide"
        )
    if whitening.attrs["dof"] < 15:
        doubts.append(
            f"the controls have only {whitening.attrs['dof']:.3g} degrees of freedom, so the "
            "intervals are rough"
        )
    if settings.estimators[0] == "ols" and any(
        s.ensemble or s.size for s in settings.signals.values()
    ):
        doubts.append(
            "noise in the signals biases ordinary least squares towards 0; `tls` allows for it"
        )
    return doubts
