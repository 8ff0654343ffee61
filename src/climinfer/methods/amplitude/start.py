"""Parameters for the solver to start from, and the side conditions that they reveal.

S is the indicators' covariance, and C = S - diag(known variances) is what it leaves for the factors
to explain. Both are (sample, indicator, indicator). The loadings l are those of `structures`.
"""

from typing import NamedTuple

import numpy as np

from climinfer.core.arrays import Floats, Ints
from climinfer.methods.amplitude.factor import FIRST, KINDS, SECOND, SPECIFIC
from climinfer.methods.amplitude.moments import OBSERVED, SIMULATION
from climinfer.methods.amplitude.outcomes import (
    NO_FIRST_FACTOR,
    NO_RESPONSE,
    NO_SECOND_FACTOR,
    PROPER,
)
from climinfer.methods.amplitude.structures import Structure

_AFTER_SIMULATION = slice(OBSERVED, None)
"""The observations and any all-forcing simulation."""

# A rough start gives each factor at least this share of an indicator's variance, since the solver
# cannot move a factor whose loadings are all zero.
_LEAST_FIRST_SHARE = 0.1
_LEAST_SECOND_SHARE = 0.05


class Start(NamedTuple):
    parameters: Floats
    """(sample, kind, indicator)."""
    outcome: Ints
    """(sample,): `PROPER`, or the side condition that fails."""


class _Component(NamedTuple):
    """The largest eigenvalue of each matrix, with its vector."""

    variance: Floats
    """(sample,)."""
    direction: Floats
    """(sample, indicator), of length 1."""
    total_variance: Floats
    """(sample,): the sum of all eigenvalues."""


def starting_values(structure: Structure, covariance: Floats, known: Floats) -> Start:
    """For S, and the known specific variances as (sample, indicator)."""
    common = covariance - known[:, None] * np.eye(structure.indicators)
    if structure.dof:
        return _over_identified(structure, covariance, common, known)
    return _just_identified(structure, covariance, common, known)


def _just_identified(
    structure: Structure, covariance: Floats, common: Floats, known: Floats
) -> Start:
    """The exact solution of Sigma = S.

    With two indicators l11^2 = C_xx (equations 2.3.15 and 2.5.3); with three, see
    `_squared_simulation_loading`. Each other loading on the first factor is that indicator's
    covariance with x, over l11. What this factor leaves of C goes to the second factor and to the
    free specific variances.
    """
    if structure.indicators == 2:
        l11_squared = common[:, SIMULATION, SIMULATION]
        outcome = np.where(l11_squared <= 0, NO_RESPONSE, PROPER)
    else:
        l11_squared = _squared_simulation_loading(covariance, common)
        outcome = np.where(l11_squared <= 0, NO_FIRST_FACTOR, PROPER)
    l11 = np.sqrt(np.where(l11_squared > 0, l11_squared, 1))
    products = np.column_stack([l11_squared, covariance[:, SIMULATION, _AFTER_SIMULATION]])
    loadings = products / l11[:, None]
    parameters = _one_factor_parameters(loadings, known)

    remainder = _remainder(common, loadings)
    if structure.shares_second_factor:
        second = _leading_component(remainder[:, _AFTER_SIMULATION, _AFTER_SIMULATION])
        outcome[(outcome == PROPER) & (second.total_variance <= 0)] = NO_SECOND_FACTOR
        parameters[:, SECOND, _AFTER_SIMULATION] = _loadings(second, least_variance=0)
    is_free = structure.free[SPECIFIC]
    parameters[:, SPECIFIC, is_free] += remainder.diagonal(axis1=1, axis2=2)[:, is_free]
    return Start(parameters, outcome)


def _squared_simulation_loading(covariance: Floats, common: Floats) -> Floats:
    """l11^2 of the just-identified model with three indicators, as (sample,).

    The thesis leaves this to software, but it follows from equation 2.5.17. Let s hold the
    covariances of z and x_total with x, and let K be their block of C. The first factor explains
    s s' / l11^2 of K. The rest is the second factor's, so it has rank one and no determinant, which
    gives l11^2 = s' K^-1 s.
    """
    s_z, s_total = covariance[:, SIMULATION, _AFTER_SIMULATION].T
    block = common[:, _AFTER_SIMULATION, _AFTER_SIMULATION]
    (k_z, k_both), (_, k_total) = np.moveaxis(block, 0, -1)
    adjugate_form = k_z * s_total**2 + k_total * s_z**2 - 2 * k_both * s_z * s_total
    return adjugate_form / np.linalg.det(block)


def _over_identified(
    structure: Structure, covariance: Floats, common: Floats, known: Floats
) -> Start:
    """The exact solution for one factor and known variances, which is a fair start for the rest.

    With each indicator in units of its known standard deviation, the loadings are the leading
    eigenvector of C times the root of its eigenvalue. For two indicators this is Birch's solution
    (equations 2.5.10 and 2.5.11).

    That eigenvector would mix two factors that both link z and x_total. In such a model the first
    factor starts from the covariances with x, and the second from what is left.
    """
    known_sd = np.sqrt(known)
    first = _leading_component(common / known_sd[:, None] / known_sd[..., None])
    outcome = np.where(first.variance <= 0, NO_FIRST_FACTOR, PROPER)
    if not structure.shares_second_factor:
        loadings = known_sd * first.direction * np.sqrt(first.variance.clip(0))[:, None]
        return Start(_one_factor_parameters(loadings, known), outcome)

    least_first = _LEAST_FIRST_SHARE * covariance[:, SIMULATION, SIMULATION]
    l11 = np.sqrt(np.maximum(common[:, SIMULATION, SIMULATION], least_first))
    loadings = common[:, SIMULATION] / l11[:, None]
    loadings[:, SIMULATION] = np.abs(loadings[:, SIMULATION])
    parameters = _one_factor_parameters(loadings, known)

    remainder = _remainder(common, loadings)
    second = _leading_component(remainder[:, _AFTER_SIMULATION, _AFTER_SIMULATION])
    least_second = _LEAST_SECOND_SHARE * covariance[:, OBSERVED, OBSERVED]
    parameters[:, SECOND, _AFTER_SIMULATION] = _loadings(second, least_second)
    return Start(parameters, outcome)


def _one_factor_parameters(loadings: Floats, known: Floats) -> Floats:
    samples, indicators = known.shape
    parameters = np.zeros((samples, KINDS, indicators))
    parameters[:, FIRST] = loadings
    parameters[:, SPECIFIC] = known
    return parameters


def _remainder(common: Floats, loadings: Floats) -> Floats:
    """C - l l', for the (sample, indicator) loadings l on one factor."""
    return common - loadings[:, None] * loadings[..., None]


def _leading_component(matrices: Floats) -> _Component:
    values, vectors = np.linalg.eigh(matrices)
    return _Component(
        variance=values[:, -1], direction=vectors[..., -1], total_variance=values.sum(axis=1)
    )


def _loadings(component: _Component, least_variance: Floats | float) -> Floats:
    return component.direction * np.sqrt(np.maximum(component.variance, least_variance))[:, None]
