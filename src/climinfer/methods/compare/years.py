"""Cutting a series into blocks of whole years, which resampling takes as independent.

A whole year holds every season once, so blocks are alike however the noise changes through the
year. Blocks of several years also keep much of the slow variability that the model leaves out.
"""

import numpy as np

from climinfer.core.arrays import Ints

_LEAST_BLOCKS = 8


def year_numbers(steps: Ints, steps_per_year: int) -> Ints:
    """The year of each step, counted from 0 among the years that have any."""
    return np.unique((steps - steps[0]) // steps_per_year, return_inverse=True)[1]


def block_length(years: int) -> int:
    """The cube root of the years, as is usual for a variance, if that leaves 8 blocks."""
    return max(1, min(round(years ** (1 / 3)), years // _LEAST_BLOCKS))


def block_numbers(years: Ints, length: int) -> Ints:
    """The block of each step, from its `year_numbers`. Years left over are spread among them."""
    count = years[-1] + 1
    return years * max(count // length, 1) // count
