"""Which sites and signals can be fitted, and why the others cannot."""

import numpy as np

from climinfer.core.arrays import Bools, Floats, Ints
from climinfer.core.errors import InputError, counted, listing
from climinfer.io.run import Run
from climinfer.methods.extremes.attribution import Attribution

LEAST_YEARS = 10


def usable_sites(
    stand_ins: list[Floats],
    given: Floats,
    ensembles: list[Floats],
    run: Run,
    max_missing: int,
    warnings: list[str],
) -> Bools:
    missing = np.isnan(stand_ins).sum(axis=2).max(axis=0)
    years = given.shape[1]
    no_signal, constant = np.isnan(given).any(axis=(1, 2)), np.zeros(len(given), dtype=bool)
    for values in ensembles:
        no_signal |= np.isnan(values).all(axis=2).sum(axis=1) > max_missing
    for values in (*stand_ins, *ensembles):
        flat = values.reshape(len(values), -1)
        constant |= np.fmax.reduce(flat, axis=1) == np.fmin.reduce(flat, axis=1)
    # Cells that never have a value, such as the sea, are counted without being named.
    usable = missing < years
    faults = {
        f"for lacking over {min(max_missing, years - LEAST_YEARS)} years": (missing > max_missing)
        | (years - missing < LEAST_YEARS),
        "for lacking a signal in some years": no_signal,
        "for being constant": constant,
    }
    for reason, where in faults.items():
        report_dropped(run, np.flatnonzero(where & usable), reason, warnings)
        usable &= ~where
    if not usable.any():
        raise InputError("; ".join([f"no site of {run.name} is left", *warnings]))
    return usable


def report_dropped(run: Run, sites: Ints, reason: str, warnings: list[str]) -> None:
    if len(sites):
        warnings.append(
            f"{counted(len(sites), 'site')} dropped {reason}: "
            f"{listing(run.space.take(sites).names, 5)}"
        )


def check_signals(attribution: Attribution, names: list[str], warnings: list[str]) -> None:
    signals = attribution.signals.reshape(-1, len(names))
    sizes = np.linalg.norm(signals, axis=0)
    flat = sizes <= 1e-10 * np.linalg.norm(attribution.given, axis=(0, 1))
    if flat.any():
        raise InputError(
            f"the signal {listing(np.array(names)[flat])} does not change with time; drop it"
        )
    values, vectors = np.linalg.eigh((signals / sizes).T @ (signals / sizes))
    involved = listing(np.array(names)[np.abs(vectors[:, 0]) > 0.1])
    if values[0] < 1e-8:
        raise InputError(
            f"the signals {involved} are collinear, so their factors cannot be told apart; drop one"
        )
    if values[0] < 0.05:
        warnings.append(
            f"the signals {involved} are nearly collinear, so their factors are poorly told apart"
        )
