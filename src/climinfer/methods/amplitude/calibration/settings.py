"""The keys of a calibration scenario of `amplitude`."""

from typing import Annotated, Literal

from pydantic import Field

from climinfer.core.settings import Number, OneOrMany, Positive, Share
from climinfer.methods.amplitude.settings import Model
from climinfer.methods.shared.trials.settings import (
    Memory,
    Trial,
)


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
    models: OneOrMany[Model] = ["calibrated", "fa21", "me", "fa32-1"]
    """The models that are fitted."""
    memory: Memory = 0.0
    """The autocorrelation of the two factors and the proxy's noise."""
    white_share: Share = 0.0
    """The share of the proxy's noise that has none of that memory."""
    overlap: Annotated[Positive, Field(ge=10)] | None = None
    """The proxy is calibrated on so many last steps, in which temperature is measured."""
