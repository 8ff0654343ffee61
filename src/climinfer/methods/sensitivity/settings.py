"""The keys of a `sensitivity` analysis."""

import math
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from climinfer.core import limits
from climinfer.core.errors import suggestion
from climinfer.core.settings import (
    AboveZero,
    Number,
    OneOrMany,
    Period,
    Positive,
    Probability,
    Settings,
    Share,
)
from climinfer.methods.shared.settings import MAIN, Analysis, datasets_in, whitened_group
from climinfer.prepare.group import Group
from climinfer.prepare.settings import Diagnostic, Prepare, Selection

Output = Literal["global", "nh", "sh", "heat", "heat_700", "heat_2000"]


class Axis(Settings):
    """The values of one parameter on the grid. Beyond them, its probability is zero."""

    first: Number = Field(alias="from")
    """The lowest."""
    to: Number
    """The highest."""
    step: AboveZero
    """The distance between them."""
    units: str = ""
    """For tables and figures."""

    @model_validator(mode="after")
    def _some_values(self) -> Self:
        if self.count < 3:
            raise ValueError("`from`, `to` and `step` must give at least 3 values")
        return self

    @property
    def count(self) -> int:
        # The small addition keeps the value at `to` where rounding leaves it just short.
        return math.floor((self.to - self.first) / self.step + 1e-6) + 1


MODEL_AXES = {
    "ecs": {"from": 0.5, "to": 10, "step": 0.1, "units": "K"},
    "sqrt_kv": {"from": 0, "to": 4, "step": 0.05, "units": "cm s-1/2"},
    "aerosol": {"from": -2.5, "to": 0.5, "step": 0.05, "units": "W m-2"},
}


class Normal(Settings):
    """What is known of a number."""

    mean: Number
    """Its expected value."""
    sd: AboveZero
    """Its standard deviation."""


class Efficacy(Settings):
    """A part of the total forcing that warms more or less than as much forcing by CO2."""

    forcing: Selection
    """That part, in W m-2."""
    efficacy: Annotated[Number, Field(ge=0)]
    """Its effect over that of CO2."""


class Budget(Settings):
    """The plain energy budget that is given beside the posterior."""

    periods: tuple[Period, Period] | None = None
    """By default the first 40 years of the temperatures, and the last 20 that the heat has too."""
    earlier_uptake: Normal = Normal(mean=0.2, sd=0.12)
    """The Earth's heat uptake in the earlier period, in W m-2. The default is that of the IPCC's
    sixth report for 1850 to 1900."""


class EnergyBalance(Settings):
    """The built-in model: two hemispheres, each a mixed layer over a diffusive ocean."""

    forcing: Selection
    """The total global forcing in W m-2, aerosols included. The model starts at rest in its first
    year."""
    aerosol: Selection
    """The aerosols' part of it, whose shape is kept and whose size is estimated."""
    aerosol_period: Period = ("2005", "2014")
    """The parameter `aerosol` is the forcing over these years."""
    aerosol_ratio: AboveZero = 2.5
    """The northern hemisphere's aerosol forcing over the southern one's."""
    doubling: AboveZero = 3.93
    """The forcing of doubled CO2, in W m-2, on the scale of `forcing`."""
    mixed_layer: AboveZero = 70
    """Its depth in metres."""
    exchange: Annotated[Number, Field(ge=0)] = 1.5
    """The flow of heat between the hemispheres, in W m-2 K-1."""
    efficacies: dict[str, Efficacy] = {}
    """Parts of `forcing` other than the aerosols, by name, each with its efficacy."""
    aerosol_efficacy: AboveZero = 1
    """That of the aerosols."""
    feedback_shift: Normal | None = None
    """How much weaker the feedback is in equilibrium than over the record, in W m-2 K-1: the
    pattern effect. With it, an equilibrium sensitivity is given too."""
    budget: Budget = Budget()
    """The energy budget."""


class SensitivityDiagnostic(Diagnostic):
    """One diagnostic of `sensitivity`. What it leaves out comes from the analysis."""

    runs: OneOrMany[Selection] | None = None
    """The simulations, if they are not in the analysis's table. Their names must be those of its
    rows."""
    simulated: OneOrMany[Output] | None = None
    """The built-in model's output for each observed column: temperatures, or heat in 1e22 J."""
    prepare: Prepare | None = None
    """Steps for this diagnostic's data, each in place of the analysis's."""
    truncation: Positive | None = None
    """The EOFs to keep. By default all, if the controls span every entry."""
    spline_df: AboveZero | None = None
    """The emulator's degrees of freedom for this diagnostic."""


class Sensitivity(Analysis):
    """Estimate a model's parameters. Give your own `runs`, or the built-in `model`."""

    method: Literal["sensitivity"]
    """The method."""
    runs: Selection | None = None
    """A table with a row for each run: its parameters, and any ready-made diagnostics."""
    model: EnergyBalance | None = None
    """Settings of the built-in model."""
    observed: OneOrMany[Selection] | None = None
    """The observations of diagnostics that name none."""
    control: OneOrMany[Selection] | None = None
    """The controls of diagnostics that name none."""
    parameters: dict[str, Axis] = {}
    """The grid. The built-in model has `ecs` (0.5 to 10), `sqrt_kv` (0 to 4) and `aerosol` (-2.5 to
    0.5)."""
    priors: dict[str, Normal] = {}
    """What other evidence says of some parameters. It enters like one more observation."""
    diagnostics: Annotated[dict[str, SensitivityDiagnostic], Field(min_length=1)]
    """Diagnostics by name. They are taken to be independent."""
    spline_df: AboveZero | None = None
    """The emulator's degrees of freedom. By default a quarter of your runs, which are taken to be
    noisy."""
    forcing_uncertainty: Annotated[Share, Field(le=0.33)] = 0.0
    """The relative standard deviation of the forcing without aerosols; with your own runs, of the
    whole response."""
    level: Probability = 0.95
    """The level of the intervals."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        self.need_one_of("runs", "model")
        self._check_parameters()
        for name, diagnostic in self.each_diagnostic().items():
            self._check_diagnostic(name, diagnostic)
        self.groups()  # This fails if the datasets and steps of a diagnostic do not go together.
        return self

    def _check_parameters(self) -> None:
        axes = self.axes()
        if not axes:
            raise ValueError("`parameters` is missing")
        if self.model and (
            list(axes) != list(MODEL_AXES) or axes["ecs"].first <= 0 or axes["sqrt_kv"].first < 0
        ):
            raise ValueError(
                "the built-in model has the parameters `ecs` above 0, `sqrt_kv` from 0 and "
                "`aerosol`"
            )
        limits.GRID_POINTS.check(math.prod(axis.count for axis in axes.values()))
        for name in self.priors:
            if name not in axes:
                raise ValueError(f"`priors` names '{name}'; {suggestion(name, axes)}")

    def _check_diagnostic(self, name: str, diagnostic: SensitivityDiagnostic) -> None:
        needed = ["observed"]
        # The scatter about a trend holds its natural variability, so controls can be spared.
        if not (diagnostic.error and diagnostic.statistic == "trend"):
            needed.append("control")
        if self.model:
            needed.append("simulated")
        for key in needed:
            if getattr(diagnostic, key) is None:
                raise ValueError(f"the diagnostic '{name}' needs `{key}`")

        misplaced = diagnostic.runs if self.model else diagnostic.simulated
        if misplaced:
            raise ValueError(
                f"the diagnostic '{name}' needs `simulated` with `model`, and `runs` without"
            )
        has_anomaly = diagnostic.prepare and diagnostic.prepare.anomaly
        if self.model and diagnostic.statistic == "values" and not has_anomaly:
            raise ValueError(
                f"the diagnostic '{name}' needs `anomaly`, since the model has a zero of its own"
            )

    def axes(self) -> dict[str, Axis]:
        """The grid: any defaults of the built-in model, with `parameters` in their place."""
        axes = {}
        if self.model:
            axes = {name: Axis.model_validate(keys) for name, keys in MODEL_AXES.items()}
        for name, stated in self.parameters.items():
            if name in axes:
                axes[name] = stated.model_copy(update={"units": stated.units or axes[name].units})
            else:
                axes[name] = stated
        return axes

    def priors_by_axis(self) -> dict[int, Normal]:
        """The stated priors, by the number of their parameter's axis in the grid."""
        numbered = enumerate(self.axes())
        return {number: self.priors[name] for number, name in numbered if name in self.priors}

    def each_diagnostic(self) -> dict[str, SensitivityDiagnostic]:
        """The diagnostics, with what they leave out filled in from the analysis."""
        shared_steps = {key: step for key, step in dict(self.prepare).items() if step is not None}
        return {
            name: diagnostic.model_copy(
                update={
                    "observed": diagnostic.observed or self.observed,
                    "control": diagnostic.control or self.control,
                    "prepare": (diagnostic.prepare or Prepare()).with_defaults(**shared_steps),
                    "spline_df": diagnostic.spline_df or self.spline_df,
                }
            )
            for name, diagnostic in self.diagnostics.items()
        }

    def groups(self) -> dict[str, Group]:
        # The built-in model takes its forcing by the year; a table of runs is used as it is.
        steps = Prepare.model_validate({"time": {"over": "year"}}) if self.model else Prepare()
        groups = {MAIN: Group(datasets_in(self.runs, self.model), steps)}
        for name, diagnostic in self.each_diagnostic().items():
            assert diagnostic.prepare
            groups[f"/{name}"] = whitened_group(diagnostic, diagnostic.runs, diagnostic.prepare)
        return groups
