"""Cutting a series into blocks of whole years, which resampling takes as independent.

A whole year holds every season once, so blocks are alike however the noise changes through the
year. Blocks of several years also keep much of the slow variability that the model leaves out.
"""

import numpy as np

from climinfer.core.arrays import Ints

_LEAST_BLOCKS = 8


def year_numbers(steps: Ints, steps_per_year: int) -> Ints:
    """The year of each time step, counted from 0 among the years that have any.

    Years start at the first step, whatever its month.
    """
    elapsed_years = (steps - steps[0]) // steps_per_year
    _, numbers = np.unique(elapsed_years, return_inverse=True)
    return numbers


def block_length(year_count: int) -> int:
    """The years in a block: the cube root of their number, as is usual for a variance, or fewer if
    that would not leave 8 blocks."""
    cube_root = round(year_count ** (1 / 3))
    return max(1, min(cube_root, year_count // _LEAST_BLOCKS))


def block_numbers(years: Ints, length: int) -> Ints:
    """The block of each time step, from its `year_numbers`, for blocks of `length` years.

    Years left over are spread among the blocks.
    """
    year_count = years[-1] + 1
    block_count = max(year_count // length, 1)
    return years * block_count // year_count
