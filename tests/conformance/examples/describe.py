import numpy as np

from example import Example, temperatures

values = np.random.default_rng(0).normal(size=(20, 3, 4))
EXAMPLE = Example({"dataset": temperatures(values, dims=("member", "region"))}, levels="first|mean")
