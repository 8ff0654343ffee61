import numpy as np

from example import Example, temperatures

random = np.random.default_rng(0)
forced, other_forcings = random.normal(0, [[0.5], [0.3]], (2, 100))


def ensemble(response):
    return temperatures(response[:, None] + random.normal(0, 0.3, (100, 4)), 1001, ("member",))


observed = temperatures(forced / 1.5 + other_forcings + random.normal(0, 0.3, 100), 1001)
EXAMPLE = Example(
    {
        "simulation": ensemble(forced),
        "total": ensemble(forced + other_forcings),
        "observed": observed,
    },
    unit_bound=r": (loading_\d+|variance_\d) ",
)
