"""Random numbers that depend on names alone, never on cores or job order."""

import hashlib
import json
from typing import NamedTuple

import numpy as np


def generator(seed: int, *names: str | int) -> np.random.Generator:
    """The stream of the study's seed for one purpose, such as (analysis, replicate)."""
    digest = hashlib.sha256(json.dumps([seed, *names]).encode()).digest()
    return np.random.default_rng(int.from_bytes(digest, "big"))


class Stream(NamedTuple):
    """What some random draws depend on: the study's seed, and the name of an analysis or case."""

    seed: int
    name: str

    def random(self, *names: str | int) -> np.random.Generator:
        """The generator for one purpose within it."""
        return generator(self.seed, self.name, *names)
