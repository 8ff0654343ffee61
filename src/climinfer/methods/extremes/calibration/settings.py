"""The keys of a calibration scenario of `extremes`."""

from typing import Annotated, Literal

from pydantic import Field

from climinfer.core.settings import Number, OneOrMany, Positive, Share
from climinfer.methods.extremes.settings import Bootstrap
from climinfer.methods.shared.trials.settings import Memory, Trial


class ExtremesTrial(Trial):
    """The numerical study of Wang et al. (2020), on synthetic margins. ANT is ALL minus NAT."""

    of: Literal["extremes"]
    """The method."""
    index: Literal["TXx", "TNn", "Rx1day"] = "TNn"
    """TNn has 48 sites, more noise and heavier tails; TXx has 44. Rx1day is rain, which the
    signals multiply."""
    sites: Annotated[Positive, Field(le=1000)] | None = None
    """In place of the index's."""
    years: Annotated[Positive, Field(ge=20)] = 60
    """The years, which end in 2010."""
    members: Annotated[Positive, Field(ge=2)] = 25
    """Of each ensemble."""
    dependence: Literal["moderate", "strong"] = "moderate"
    """Between sites: half the years are max-stable, and half from a Gaussian copula."""
    estimators: OneOrMany[Literal["csei", "cse"]] = ["csei", "cse"]
    """The paper's estimators."""
    bootstrap: Bootstrap | Literal[False] = False
    """The paper's intervals, which take a hundred times as long as the rest."""
    memory: Memory = 0.0
    """The autocorrelation from year to year."""
    slow: Annotated[Share, Field(lt=1)] = 0.0
    """The share of the variance in a mode that all sites have in common, and that forgets in ten
    years."""
    given: bool = False
    """The true signals are given, and there are no ensembles."""
    missing: Annotated[Share, Field(le=0.3)] = 0.0
    """The share of the observations that is missing, most of it early on."""
    return_period: Annotated[Number, Field(gt=1)] = 100
    """The rarity of the event whose change is scored."""
