"""The keys of a `calibration` analysis."""

from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import Field

from climinfer.core.settings import (
    Positive,
    Probability,
    one_of,
)
from climinfer.methods.registry import SCENARIOS
from climinfer.methods.shared.settings import Analysis
from climinfer.methods.shared.trials.settings import Trial
from climinfer.prepare.group import Group

if TYPE_CHECKING:
    AnyTrial = Trial
else:
    AnyTrial = one_of((scenario.settings for scenario in SCENARIOS.values()), told_by="of")


class Calibration(Analysis):
    """Repeat methods on synthetic data, and count how often their tests and intervals are right."""

    method: Literal["calibration"]
    """The method."""
    scenarios: Annotated[dict[str, AnyTrial], Field(min_length=1)]
    """Scenarios by name."""
    repeats: Positive = 1000
    """Of each scenario."""
    level: Probability = 0.95
    """The level of the intervals. Tests are at one minus this."""
    jobs: Annotated[Positive, Field(le=1000)] = 1
    """Cluster jobs that share the repeats. Results do not depend on it."""

    def groups(self) -> dict[str, Group]:
        return {}

    def job_count(self) -> int:
        return self.jobs
