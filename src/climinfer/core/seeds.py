"""Random numbers that depend on names alone, never on cores or job order."""

import hashlib
import json

import numpy as np


def generator(seed: int, *names: str | int) -> np.random.Generator:
    """The stream of the study's seed for one purpose, such as (analysis, replicate)."""
    digest = hashlib.sha256(json.dumps([seed, *names]).encode()).digest()
    return np.random.default_rng(int.from_bytes(digest, "big"))
