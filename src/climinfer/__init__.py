"""From raw climate simulations and observations to statistical conclusions."""

__version__ = "0.1.0"
