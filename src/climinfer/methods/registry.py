"""The one list of the methods. A new method needs its import and its entry here."""

from typing import Any

from climinfer.methods.amplitude.method import METHOD as AMPLITUDE
from climinfer.methods.amplitude.pseudoproxy.method import METHOD as PSEUDOPROXY
from climinfer.methods.compare.method import METHOD as COMPARE
from climinfer.methods.describe.method import METHOD as DESCRIBE
from climinfer.methods.extremes.method import METHOD as EXTREMES
from climinfer.methods.fingerprint.method import METHOD as FINGERPRINT
from climinfer.methods.projections.method import METHOD as PROJECTIONS
from climinfer.methods.select.method import METHOD as SELECT
from climinfer.methods.sensitivity.method import METHOD as SENSITIVITY
from climinfer.methods.shared.interface import Method
from climinfer.methods.trend.method import METHOD as TREND
from climinfer.methods.uncertainty.method import METHOD as UNCERTAINTY

CLIMATE_METHODS: tuple[Method[Any], ...] = (
    AMPLITUDE,
    COMPARE,
    DESCRIBE,
    EXTREMES,
    FINGERPRINT,
    PROJECTIONS,
    PSEUDOPROXY,
    SELECT,
    SENSITIVITY,
    TREND,
    UNCERTAINTY,
)
SCENARIOS = {method.name: method.calibration for method in CLIMATE_METHODS if method.calibration}
DEMO_PARTS = {
    part: demo for method in CLIMATE_METHODS for demo in method.demos for part in demo.files
}
