import numpy as np

from example import Example, temperatures

random, signal = np.random.default_rng(0), np.outer(np.linspace(0, 2, 40) ** 2, [1, 1.2, 0.8, 1, 1])
observed = temperatures(0.8 * signal + random.gumbel(size=(40, 5)), dims=("region",))
members = signal[:, None] + random.gumbel(size=(40, 6, 5))
EXAMPLE = Example(
    {
        "observed": observed,
        "signals": {"ALL": {"ensemble": temperatures(members, dims=("member", "region"))}},
        "knots": 10,
        "bootstrap": {"signals": 4, "observations": 5},
    },
    order_bound="scaling_csei (lower|upper)",
)
