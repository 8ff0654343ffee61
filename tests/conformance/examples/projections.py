from example import PERIODS, Example, projections_ensemble

EXAMPLE = Example({"dataset": projections_ensemble(sites=2), **PERIODS})
