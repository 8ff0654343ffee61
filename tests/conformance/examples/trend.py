from example import Example, projections_ensemble

EXAMPLE = Example(
    {"dataset": projections_ensemble()},
    levels=": (own_)?intercept",
    # The mixed model takes intercepts and slopes as independent, so biases reach all its numbers.
    bias_bound="intercept|_mixed|: (se|sd)_|reml_criterion|^SYN-.: slope",
    unit_bound="reml_criterion",
)
