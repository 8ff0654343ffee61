"""The keys of a `compare` analysis."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from climinfer.core.settings import Count, OneOrMany, Period, Positive, Probability, Settings
from climinfer.methods.shared.settings import Analysis
from climinfer.prepare.settings import Selection

Step = Literal["noise", "ar", "cycle", "exogenous", "polynomial", "intercept"]
DEFAULT_DRAWS = 10_000
_LEAST_IN_TAIL = 20
"""A threshold at the level `alpha` needs this many draws or shuffles beyond it."""
SHUFFLES_IN_TAIL = 25
"""The default shuffles put at least this many beyond it."""
SHUFFLES_IN_HOLM_TAIL = 5
"""And this many beyond the strictest threshold of Holm's correction, at alpha / candidates."""
_KEY_OF_STEP = {
    "ar": "order",
    "cycle": "harmonics",
    "exogenous": "exogenous",
    "polynomial": "polynomial",
}
"""The key that gives the model the predictors that a step tests."""


def _form(value: Any) -> str:
    """A mapping names its candidates, unless it has `dataset` and so is itself a selection."""
    return "<named>" if isinstance(value, dict) and "dataset" not in value else "<listed>"


Candidates = Annotated[
    Annotated[dict[str, Selection], Tag("<named>")]
    | Annotated[OneOrMany[Selection], Tag("<listed>")],
    Discriminator(_form),
]


class Scan(Settings):
    """The models whose residuals are tested for whiteness, to help choose one."""

    orders: OneOrMany[Count] = [1, 2, 3, 4]
    """The orders to try, besides the analysis's own."""
    components: OneOrMany[Positive] | None = None
    """The numbers of leading components to try. By default 1 to all, or to 10 if there are more."""


class Compare(Analysis):
    """Do series come from the same process? Give `reference` and `candidates`, or `all_pairs`."""

    method: Literal["compare"]
    """The method."""
    reference: Selection | None = None
    """The one series that the candidates are compared with."""
    candidates: Candidates | None = None
    """A list of selections, or a mapping that names them. Each of their runs is a candidate."""
    all_pairs: OneOrMany[Selection] | None = None
    """Compare every segment of every run of these with every other."""
    segments: Positive | Annotated[list[Period], Field(min_length=1)] = 1
    """With `all_pairs`: the periods to cut each run into, or a number of equal parts."""
    order: Count = 2
    """The order of the autoregression."""
    harmonics: Annotated[Count, Field(le=6)] | None = None
    """Annual harmonics. By default 5 for monthly data and 0 for yearly data."""
    polynomial: Annotated[Count, Field(le=6)] = 0
    """The degree of a polynomial in time among the predictors."""
    exogenous: dict[str, Selection] = {}
    """Further predictors by name, such as a forcing. They are matched to each series by date."""
    steps: OneOrMany[Step] | None = None
    """What is tested, in order, always after `noise`. By default all that the model has but the
    intercept."""
    components: Positive | None = None
    """Test only this many leading components; the scan still sees all."""
    alpha: Probability = 0.05
    """The level of the total test, and of the steps together."""
    monte_carlo: bool | Annotated[int, Field(ge=0, le=2_000_000)] = DEFAULT_DRAWS
    """Draws for the paper's Monte Carlo thresholds, which decide where years are not shuffled;
    `false` leaves that to chi-square."""
    permutations: bool | Annotated[int, Field(ge=0, le=2_000_000)] = True
    """Shuffles of years between two series, which give the verdict. By default 9,999, or 499 with
    `all_pairs`, and more where `alpha` or many candidates need them. `false` leaves the verdict to
    the paper's thresholds, which reject too often if the noise is seasonal or heavy-tailed."""
    block_years: Positive | None = None
    """The years that stay together in a shuffle. By default about the cube root of the shorter
    series's years: 3 for 25 years."""
    whiteness_lags: Positive = 10
    """Lags of the Ljung-Box test."""
    scan: Scan | Literal[False] = Scan()
    """The whiteness scan; `false` leaves it out."""
    highlight: OneOrMany[str] | None = None
    """The candidates whose patterns are drawn. By default those that differ most at each
    step, preferring those for which it is the first to reject."""

    @model_validator(mode="after")
    def _one_mode(self) -> Self:
        stated = self.stated("reference", "candidates", "all_pairs")
        if stated not in (["reference", "candidates"], ["all_pairs"]):
            raise ValueError("give either `reference` and `candidates`, or `all_pairs`")
        if self.candidates == {}:
            raise ValueError("`candidates` is empty")
        if self.reference and self.segments != 1:
            raise ValueError("`segments` goes with `all_pairs`; give each candidate a `period`")
        if self.all_pairs and self.highlight:
            raise ValueError("`highlight` goes with `reference` and `candidates`")
        return self

    @model_validator(mode="after")
    def _possible_steps(self) -> Self:
        steps = self.steps or []
        if len(set(steps)) < len(steps) or "noise" in steps[1:]:
            raise ValueError("`steps` must not repeat, and `noise` can only come first")
        for step in steps:
            key = _KEY_OF_STEP.get(step)
            if key and getattr(self, key) in (0, {}):
                raise ValueError(f"the step '{step}' needs `{key}`")
        if "intercept" in steps and self.order and "ar" not in steps[: steps.index("intercept")]:
            raise ValueError(
                "'intercept' must come after 'ar', or its test would depend on the zero of the "
                "units"
            )
        return self

    @model_validator(mode="after")
    def _enough_draws(self) -> Self:
        needed = _LEAST_IN_TAIL / self.alpha
        if self.draws and self.draws * self.alpha < _LEAST_IN_TAIL:
            raise ValueError(
                f"{self.draws} draws are too few for `alpha` {self.alpha}; "
                f"set `monte_carlo` to at least {needed:.0f}, or to false"
            )
        if self.permutations and (self.shuffles(pairs=1) + 1) * self.alpha < _LEAST_IN_TAIL:
            raise ValueError(
                f"{self.permutations} shuffles are too few for `alpha` {self.alpha}; "
                f"set `permutations` to at least {needed:.0f}, or to false"
            )
        return self

    def shuffles(self, pairs: int) -> int:
        """The shuffles of each pair, in an analysis of so many pairs.

        The defaults are one short of a round number, since the observed series count as one more.
        """
        if self.permutations is not True:
            return int(self.permutations)
        if self.all_pairs:
            return max(500, math.ceil(SHUFFLES_IN_TAIL / self.alpha)) - 1
        in_tail = max(SHUFFLES_IN_TAIL, SHUFFLES_IN_HOLM_TAIL * pairs)
        return max(10_000, math.ceil(in_tail / self.alpha)) - 1

    @property
    def draws(self) -> int:
        """The number of Monte Carlo draws; 0 for none."""
        return DEFAULT_DRAWS if self.monte_carlo is True else int(self.monte_carlo)
