"""Principal components, clusters, and one run from each."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from climinfer.core.arrays import Bools, Floats, Ints


class Components(NamedTuple):
    scores: Floats
    """(run, component)"""
    loadings: Floats
    """(component, feature)"""
    shares: Floats


def principal_components(values: Floats) -> Components:
    """Of the standardised columns, as many as the rank."""
    standard = (values - values.mean(axis=0)) / values.std(axis=0, ddof=1)
    u, s, vt = np.linalg.svd(standard, full_matrices=False)
    rank = int((s > 1e-9 * s[0]).sum())
    # Signs are arbitrary; with these, a high score means more of most features.
    signs = np.where(vt[:rank].sum(axis=1) < 0, -1, 1)
    return Components(
        (u * s)[:, :rank] * signs, vt[:rank] * signs[:, None], s[:rank] ** 2 / (s @ s)
    )


def broken_stick(pieces: int) -> Floats:
    """The expected lengths of the pieces of a stick broken at random, longest first."""
    return np.cumsum(1 / np.arange(pieces, 0, -1))[::-1] / pieces


def beating_the_stick(shares: Floats) -> int:
    return int(np.cumprod(shares > broken_stick(len(shares))).sum())


def natural_clusters(heights: Floats) -> int:
    """Mojena's rule, with the constant of Milligan and Cooper."""
    return max(2, 1 + int((heights > heights.mean() + 1.25 * heights.std(ddof=1)).sum()))


def choose(scores: Floats, clusters: Ints, pinned: Bools, barred: Bools) -> dict[int, str]:
    """Runs with their roles. A pinned run stands for its cluster."""
    distance = np.linalg.norm(scores, axis=1)
    roles = dict.fromkeys(np.flatnonzero(pinned).tolist(), "pinned")
    central = int(np.where(barred, np.inf, distance).argmin())
    if clusters[central] not in clusters[pinned]:
        roles[central] = "central"
    for cluster in np.setdiff1d(clusters[~barred], clusters[list(roles)]):
        roles[int(np.where((clusters == cluster) & ~barred, distance, -1).argmax())] = "extreme"
    return roles


def farthest_first(scores: Floats, start: Sequence[int], barred: Bools) -> list[int]:
    """Every run that may be chosen, in the order of Katsavounidis, Kuo and Zhang (1994).

    After those of `start`, or else the run nearest the centre, each is the one whose distance to
    the nearest run before it is greatest. scores: (run, component), about their mean.
    """
    order = list(start) or [int(np.where(barred, np.inf, np.linalg.norm(scores, axis=1)).argmin())]
    nearest, open_runs = np.full(len(scores), np.inf), ~barred
    for k in range(int(open_runs.sum())):
        if k == len(order):
            order.append(int(np.where(open_runs, nearest, -1).argmax()))
        nearest = np.minimum(nearest, np.linalg.norm(scores - scores[order[k]], axis=1))
        open_runs[order[k]] = False
    return order


def range_kept(values: Floats, chosen: Ints) -> Floats:
    """The share of each column's range that the chosen rows span."""
    return np.ptp(values[chosen], axis=0) / np.ptp(values, axis=0)
