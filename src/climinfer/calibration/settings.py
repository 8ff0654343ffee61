"""The keys of a `calibration` analysis."""

from typing import Annotated, ClassVar, Literal

from pydantic import Field

from climinfer.core.settings import (
    AboveZero,
    Number,
    OneOrMany,
    Positive,
    Probability,
    Settings,
    Share,
)
from climinfer.methods.amplitude.settings import Model as AmplitudeModel
from climinfer.methods.extremes.settings import Bootstrap
from climinfer.methods.shared.settings import Analysis
from climinfer.methods.uncertainty.settings import Interval, Model
from climinfer.prepare.settings import Group

Memory = Annotated[Number, Field(gt=-1, lt=1)]
Tails = Annotated[Number, Field(gt=2)]
Several = Annotated[Positive, Field(ge=3)]


class Trial(Settings):
    of: str
    """The method."""
    repeats: Positive | None = None
    """In place of the analysis's."""

    def breaks_an_assumption(self) -> bool:
        """Whether it breaks one that the defaults still make."""
        return False


class CompareTrial(Trial):
    """Pairs of VARX(2) series, alike or with noise, dynamics or cycle changed."""

    of: Literal["compare"]
    """The method."""
    steps: tuple[Positive, Positive] = (300, 300)
    """The months of the two series."""
    components: Positive = 4
    """Their components."""
    persistence: Memory = 0.6
    """The coefficient of the first lag."""
    seasonal_noise: Annotated[Share, Field(lt=1)] = 0.0
    """The noise's standard deviation swings by this share through the year."""
    tails: Tails | None = None
    """The noise is Student's t with these degrees of freedom. By default it is normal."""
    slow: Annotated[Number, Field(ge=0)] = 0.0
    """The standard deviation, over that of the noise, of a mode that all components share and that
    forgets in three years."""
    missing: Annotated[Share, Field(le=0.3)] = 0.0
    """The share of months without a value."""
    candidates: Annotated[Positive, Field(le=100)] = 1
    """Candidates that are like the reference. Several try Holm's correction."""


class EnsembleTrial(Trial):
    families: Several = 15
    """Families, of one to four models each."""
    members: Positive = 5
    """Each model has from one to this many."""
    years: Several = 30
    """The years of a run."""


class TrendTrial(EnsembleTrial):
    """An unbalanced ensemble of straight lines with yearly noise."""

    of: Literal["trend"]
    """The method."""
    family_share: Share = 0.0
    """The share of the slopes' variance that a family has in common. The families are known."""
    anomalies: bool = False
    """Each run is taken about its own mean."""
    memory: Memory = 0.0
    """The autocorrelation of the yearly noise."""


class UncertaintyTrial(EnsembleTrial):
    """An unbalanced ensemble with family, model, member and yearly effects."""

    of: Literal["uncertainty"]
    """The method."""
    model: Model = "lmm-family"
    """The model that is fitted."""
    skewness: Annotated[Number, Field(ge=-0.99, le=0.99)] = 0.0
    """Of the models' effects."""
    reference_years: Annotated[Positive, Field(ge=9)] = 20
    """The years of the reference period, whose noise is in each run's change."""
    intervals: OneOrMany[Interval] = ["calibrated", "wald", "profile"]
    """The kinds of interval."""
    replicates: Annotated[Positive, Field(ge=20)] = 200
    """Refits for each bootstrap."""

    def breaks_an_assumption(self) -> bool:
        return self.model in ("lm", "lmm")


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


class WhitenedTrial(Trial):
    segments: Several = 50
    """Control segments."""
    control_variance: AboveZero = 1
    """Breaks an assumption unless 1: the controls' variance over that of the observations."""

    def breaks_an_assumption(self) -> bool:
        return self.control_variance != 1


class FingerprintTrial(WhitenedTrial):
    """A strong and a weak signal in noise that is correlated in space and time."""

    of: Literal["fingerprint"]
    """The method."""
    steps: Several = 10
    """Steps in time."""
    cells: Positive = 12
    """Cells in space."""
    members: Positive = 10
    """Of each ensemble."""
    truncation: Several | None = None
    """EOFs to keep. By default Ledoit-Wolf shrinkage is used instead."""
    separable: bool = False
    """Use the separable covariance instead."""
    model_spread: Annotated[Number, Field(ge=0)] = 0.0
    """Each segment, like the observations, comes from a model of its own, and the logarithm of its
    noise's size has this standard deviation. Its large scales also last longer than its small ones,
    so that the noise is not separable."""


class SensitivityTrial(WhitenedTrial):
    """An analytic model with the paper's three parameters, 20 surface values and one for the
    ocean."""

    of: Literal["sensitivity"]
    """The method."""
    truncation: Annotated[Several, Field(le=20)] = 16
    """EOFs to keep."""


class AmplitudeTrial(Trial):
    """A simulation, a proxy and an all-forcing simulation with two latent factors."""

    of: Literal["amplitude"]
    """The method."""
    steps: Annotated[Positive, Field(ge=10)] = 100
    """Steps in time."""
    members: Annotated[Positive, Field(ge=2)] = 5
    """Of each ensemble, whose mean is fitted."""
    response: Annotated[Number, Field(ge=0)] = 1.2
    """The forced standard deviation over the internal one."""
    noise: OneOrMany[Annotated[Share, Field(lt=1)]] = [2 / 3]
    """The share of noise in the proxy's variance; with several, in equal parts of the record."""
    models: OneOrMany[AmplitudeModel] = ["calibrated", "fa21", "me", "fa32-1"]
    """The models that are fitted."""
    memory: Memory = 0.0
    """The autocorrelation of the two factors and the proxy's noise."""
    white_share: Share = 0.0
    """The share of the proxy's noise that has none of that memory."""
    overlap: Annotated[Positive, Field(ge=10)] | None = None
    """The proxy is calibrated on so many last steps, in which temperature is measured."""


Scenario = (
    CompareTrial
    | TrendTrial
    | UncertaintyTrial
    | ExtremesTrial
    | FingerprintTrial
    | SensitivityTrial
    | AmplitudeTrial
)


class Calibration(Analysis):
    """Repeat methods on synthetic data, and count how often their tests and intervals are right."""

    method: Literal["calibration"]
    """The method."""
    scenarios: Annotated[
        dict[str, Annotated[Scenario, Field(discriminator="of")]], Field(min_length=1)
    ]
    """Scenarios by name."""
    repeats: Positive = 1000
    """Of each scenario."""
    level: Probability = 0.95
    """The level of the intervals. Tests are at one minus this."""
    jobs: Annotated[Positive, Field(le=1000)] = 1
    """Cluster jobs that share the repeats. Results do not depend on it."""

    parallel: ClassVar = True

    def groups(self) -> dict[str, Group]:
        return {}

    def job_count(self) -> int:
        return self.jobs
