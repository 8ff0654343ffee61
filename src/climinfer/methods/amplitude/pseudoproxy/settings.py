"""The keys of a `pseudoproxy` analysis."""

from typing import Annotated, Literal

from pydantic import Field

from climinfer.core.settings import OneOrMany, Positive, Probability, Share
from climinfer.methods.amplitude.settings import Model
from climinfer.methods.shared.settings import MAIN, Analysis, datasets_in
from climinfer.prepare.group import Group
from climinfer.prepare.settings import Selection

Noise = Annotated[Share, Field(lt=1)]


class Pseudoproxy(Analysis):
    """Try the models of `amplitude` where the truth is 1: on simulated temperatures with added
    noise."""

    method: Literal["pseudoproxy"]
    """The method."""
    simulation: Selection
    """Members under the forcing."""
    total: Selection
    """Members of the same model under that forcing and any others. Each in turn is the true
    climate, and the next one the third indicator. It may be `simulation` itself."""
    members: Literal["each", "mean"] = "each"
    """Take the simulation's members one at a time, or their mean."""
    noise: OneOrMany[Noise] = [2 / 3, 0.94]
    """The shares of noise in the pseudo-proxies' variance. No noise is always tried too."""
    two_periods: tuple[Noise, Noise] | Literal[False] = (0.94, 2 / 3)
    """The shares in the first and second half of the record, fitted with and without weights."""
    repeats: Annotated[Positive, Field(le=100_000)] = 1000
    """Pseudo-proxies for each kind of noise."""
    models: OneOrMany[Model] | None = None
    """By default all."""
    level: Probability = 0.95
    """The level of the confidence sets."""

    def groups(self) -> dict[str, Group]:
        return {MAIN: Group(datasets_in(self), self.prepare.with_defaults(space="mean"))}
