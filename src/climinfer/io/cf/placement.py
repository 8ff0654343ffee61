"""How a grid lies in the dimensions of a file."""

from collections.abc import Callable
from typing import NamedTuple

from climinfer.core.arrays import Bools, Ints
from climinfer.io.grids import Space

Orders = dict[str, Ints]
"""For each dimension of a grid, where the file keeps its first, second... entry."""
HasData = Callable[[Orders], Bools]
"""Reads the first step on a grid with these orders, and says which cells have a value."""


class Placement(NamedTuple):
    """The cells of a variable, and where its file keeps them."""

    space: Space
    orders: Orders
