"""The keys of an `amplitude` analysis."""

from typing import Annotated, Literal, Self, get_args

from pydantic import Field, model_validator

from climinfer.core.settings import AboveZero, Number, OneOrMany, Period, Probability, Settings
from climinfer.methods.shared.settings import MAIN, Analysis, datasets_in
from climinfer.prepare.group import Group
from climinfer.prepare.settings import Selection

Model = Literal[
    "calibrated", "me", "fa21", "fa22", "me-over", "fa21-over",
    "fa32", "fa32-1", "fa32-2", "fa32-3", "fa32-4", "fa32-5", "fa31-1", "fa31-2",
]  # fmt: skip
MODELS: tuple[str, ...] = get_args(Model)
WITHOUT_NOISE = ("calibrated", "me", "fa21")
"""The models that can do without the variance of the observations' noise."""
WITHOUT_TOTAL = (*WITHOUT_NOISE, "fa22", "me-over", "fa21-over")
"""The models that can do without an all-forcing simulation."""
Variance = Annotated[Number, Field(ge=0)]
CONTROL = "control"
"""The group of the control runs, whose dates need not be those of the study."""
UNBLOCKED = "unblocked"
"""The group of the controls, or else the simulation, without block means. It shows their memory."""


class NoiseSpell(Settings):
    """The proxy's noise during one period."""

    period: Period
    """The period."""
    variance: Variance
    """Of one prepared step."""


class Amplitude(Analysis):
    """Is the simulated response to a forcing of the size that a proxy or observed series shows?"""

    method: Literal["amplitude"]
    """The method."""
    simulation: Selection
    """The members of one model under the forcing. Fields are averaged."""
    observed: Selection
    """The proxy, reconstruction or observed series."""
    total: Selection | None = None
    """At least two members under all forcings, for the models with three indicators."""
    members: Literal["mean", "each"] = "mean"
    """Fit the ensemble mean, or each member as well."""
    control: Selection | None = None
    """Unforced runs to take the internal variance from, in place of the members' spread."""
    internal_variance: AboveZero | None = None
    """States the internal variance of one member's prepared step."""
    observed_internal_variance: AboveZero | None = None
    """That of the real climate. By default the simulation's."""
    proxy_noise: Variance | Annotated[list[NoiseSpell], Field(min_length=1)] | Selection | None = (
        None
    )
    """The variance of the proxy's error in a prepared step: a number, a list of periods, or a
    dataset. Noise that changes with time gives weights."""
    instrumental: Selection | None = None
    """A record to calibrate a raw proxy against, which also gives its noise, and to continue it
    with."""
    instrumental_noise: Variance = 0.0
    """The variance of that record's error in a prepared step."""
    models: OneOrMany[Model] | None = None
    """By default all that the data allow. `calibrated` is always fitted."""
    level: Probability = 0.95
    """The level of the confidence sets."""

    @model_validator(mode="after")
    def _enough_for_the_models(self) -> Self:
        for key, alternative in (("control", "internal_variance"), ("proxy_noise", "instrumental")):
            if len(self.stated(key, alternative)) > 1:
                raise ValueError(f"give only one of `{key}` and `{alternative}`")
        impossible = set(self.models or []) - set(self._possible_models())
        if impossible:
            needs = (
                "`total`" if self.noise_known else "`proxy_noise` (0 for none) or `instrumental`"
            )
            raise ValueError(f"the model {min(impossible)} needs {needs}")
        return self

    @property
    def noise_known(self) -> bool:
        return bool(self.stated("proxy_noise", "instrumental"))

    def _possible_models(self) -> tuple[str, ...]:
        if not self.noise_known:
            return WITHOUT_NOISE
        return MODELS if self.total else WITHOUT_TOTAL

    def fitted_models(self) -> list[str]:
        return list(dict.fromkeys([*(self.models or self._possible_models()), "calibrated"]))

    def groups(self) -> dict[str, Group]:
        steps = self.prepare.with_defaults(space="mean")
        names = datasets_in(
            self.simulation, self.observed, self.total, self.proxy_noise, self.instrumental
        )
        groups = {MAIN: Group(names, steps)}
        if self.control:
            steps = steps.model_copy(update={"period": None, "anomaly": None, "mask": None})
            groups[CONTROL] = Group([self.control.dataset], steps)
        time_without_blocks = [step for step in steps.time or [] if not step.block]
        unblocked_steps = steps.model_copy(update={"time": time_without_blocks or None})
        source = self.control or self.simulation
        groups[UNBLOCKED] = Group([source.dataset], unblocked_steps)
        return groups
