"""Every method that a study can name: the registry's, and `calibration`, which repeats them."""

from typing import Any

from climinfer.calibration.method import METHOD as CALIBRATION
from climinfer.methods.registry import CLIMATE_METHODS
from climinfer.methods.shared.interface import Method

METHODS: dict[str, Method[Any]] = {
    method.name: method for method in (*CLIMATE_METHODS, CALIBRATION)
}
