"""The keys of a `select` analysis."""

from typing import Literal, Self

from pydantic import model_validator

from climinfer.core.settings import OneOrMany, Positive
from climinfer.methods.shared.ensemble_settings import Changes


class Select(Changes):
    """Propose a few runs that span the ensemble's changes."""

    method: Literal["select"]
    """The method."""
    components: Positive | None = None
    """The principal components to cluster on. By default those that beat the broken stick."""
    clusters: Positive | None = None
    """The number of clusters, each of which gives a run. By default the tree is cut below the
    merges that are 1.25 standard deviations higher than the mean."""
    rule: Literal["clusters", "kkz"] = "clusters"
    """One run from each cluster, or each next run the farthest from those chosen, which keeps more
    of the range."""
    runs: Positive | None = None
    """How many runs `kkz` chooses. By default as many as there are clusters."""
    pin: OneOrMany[str] | None = None
    """Runs that must be chosen, by member, `model/member`, or the model if it has one run."""
    bar: OneOrMany[str] | None = None
    """Runs or models that count in the ensemble but must not be chosen."""

    @model_validator(mode="after")
    def _counted(self) -> Self:
        if self.runs and self.rule != "kkz":
            raise ValueError("`runs` goes with `rule: kkz`; else give `clusters`")
        return self
