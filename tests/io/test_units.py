import pytest

from climinfer.core.errors import InputError
from climinfer.io.grids import Components
from climinfer.io.run import in_common_units
from climinfer.io.units import conversion
from synthetic import monthly_run


@pytest.mark.parametrize(
    ("value", "source", "target", "expected"),
    [
        (212, "degrees_F", "°C", 100),
        (0, "Celsius", "kelvin", 273.15),
        (300, "deg K", "degF", 80.33),
        (1e-5, "kg m-2 s-1", "mm/day", 0.864),
        (1, "kg/m2/s", "mm d-1", 86400),
        (1, "kg m**-2 s**-1", "mm/hr", 3600),
        (0.002, "m", "mm", 2),
        (3, "kg m-2", "mm", 3),
        (850, "mb", "Pa", 85000),
        (2, "W/m^2", "W m-2", 2),
        (1, "Kg/m^2/s", "mm per day", 86400),
        (1, "kg/(m2 s)", "mm day⁻¹", 86400),
        (3, "mm/3hr", "mm day^{-1}", 24),
        (1, "in/day", "mm/d", 25.4),
        (1, "m of water equivalent", "kg m**-2", 1000),
        (109, "0.1 degC", "K", 284.05),
        (1090, "1E-2 degC", "degC", 10.9),
        (109, "tenths of degrees C", "degC", 10.9),
        (2, "degC/decade", "K a-1", 0.2),
        (1, "mm/month", "mm/yr", 12),
        (5, "ZJ", "10^22 J", 0.5),
        (0.5, "(0 - 1)", "%", 50),
        (36, "km/h", "m s-1", 10),
        (86400, "J m-2/day", "W m-2", 1),
    ],
)
def test_conversions(value, source, target, expected):
    scale, offset = conversion(source, target)
    assert value * scale + offset == pytest.approx(expected)


@pytest.mark.parametrize(
    ("source", "target"),
    [("K", "mm"), ("mm", "mm/day"), ("mm/month", "mm/day"), ("a b(", "m"), ("s", "Hz")],
)
def test_impossible_conversions(source, target):
    with pytest.raises(InputError, match="cannot convert"):
        conversion(source, target)


def test_anomalies_and_amplitudes_get_no_offset():
    assert monthly_run([[9]], units="degF", anomaly=True).in_units("K").load() == pytest.approx(5)
    projected = monthly_run([[10, 2]], Components(("1", "2"), amplitudes=True), units="degC")
    assert projected.in_units("K").load().tolist() == [[283.15, 2]]


def test_runs_take_the_first_units_and_those_without_are_named():
    runs = [monthly_run([[1]], units=units, dataset=units or "bare") for units in ("", "K", "degC")]
    converted = in_common_units(runs)
    assert [run.load().item() for run in converted] == [1, 1, 274.15]
    assert converted[0].warnings[0].startswith("bare: no units")
