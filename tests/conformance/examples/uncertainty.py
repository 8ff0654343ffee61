from example import PERIODS, Example, projections_ensemble

EXAMPLE = Example({"dataset": projections_ensemble(), **PERIODS}, unit_bound="loglik|aic")
