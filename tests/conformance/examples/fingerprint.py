import numpy as np

from example import Example, temperatures

random, signal = np.random.default_rng(0), np.outer(np.linspace(0, 2, 8), [1, 1.5, 0.6])
dims = ("member", "region")


def weather(*shape):
    return random.normal(0, 0.25, shape)


# With more than 25 control segments, their order decides which are held out together.
EXAMPLE = Example(
    {
        "observed": temperatures(0.8 * signal + weather(8, 3), dims=("region",)),
        "signals": {
            "ALL": {"ensemble": temperatures(signal[:, None] + weather(8, 5, 3), dims=dims)}
        },
        "control": temperatures(weather(48, 4, 3), 1001, dims),
        "prepare": {"anomaly": True},
    },
)
