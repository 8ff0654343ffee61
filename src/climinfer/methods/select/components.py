"""The principal components of an ensemble's changes (Mendlik 2016, section 9.1)."""

from typing import NamedTuple

import numpy as np

from climinfer.core.arrays import Floats

_NEGLIGIBLE = 1e-9
"""A singular value that is this share of the largest does not count towards the rank."""


class Components(NamedTuple):
    """All the principal components, the largest first."""

    scores: Floats
    """(run, component)"""
    loadings: Floats
    """(component, case)"""
    shares: Floats
    """Each one's share of the variance, as (component,)."""


def principal_components(changes: Floats) -> Components:
    """The components of the standardised changes (equation 9.2), as many as their rank.

    Each case is centred and divided by its standard deviation, with the divisor n - 1. If that
    matrix is U S V', the scores are U S, the loadings V', and the shares S^2 / sum(S^2).

    changes: (run, case)
    """
    standardised = (changes - changes.mean(axis=0)) / changes.std(axis=0, ddof=1)
    u, s, vt = np.linalg.svd(standardised, full_matrices=False)
    rank = int((s > _NEGLIGIBLE * s[0]).sum())
    # Signs are arbitrary; with these, a high score means higher changes on the whole.
    signs = np.where(vt[:rank].sum(axis=1) < 0, -1, 1)
    return Components(
        scores=(u * s)[:, :rank] * signs,
        loadings=vt[:rank] * signs[:, None],
        shares=s[:rank] ** 2 / (s @ s),
    )


def broken_stick(pieces: int) -> Floats:
    """The expected lengths of the p pieces of a stick of length 1 that is broken at random.

    The k-th longest has (1 / k + ... + 1 / p) / p. The result is (piece,), longest first.
    """
    return np.cumsum(1 / np.arange(pieces, 0, -1))[::-1] / pieces


def count_above_broken_stick(shares: Floats) -> int:
    """How many components, from the first on and without a gap, have a larger share than their
    piece of the broken stick."""
    above = shares > broken_stick(len(shares))
    return int(np.logical_and.accumulate(above).sum())
