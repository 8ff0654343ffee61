"""Changes of the data that must leave every method's answer alone."""

import re

import numpy as np
import pandas as pd
import pytest
from cf_units import Unit

from climinfer import api
from climinfer.study.registry import METHODS
from example import example_of, result_of, with_arrays_changed

pytestmark = pytest.mark.slow

NUMBERS = ["estimate", "lower", "upper", "p_value"]
WITH_DATA = [name for name in METHODS if not example_of(name).without_data]


def numbers(summary, exempt):
    """Each number of a summary by `<subject>: <quantity> <column>`, less the exempt ones."""
    named = {
        f"{subject}: {quantity} {column}": row[column]
        for (subject, quantity), row in summary.iterrows()
        for column in NUMBERS
    }
    pattern = "|".join(filter(None, exempt))
    kept = {
        name: value for name, value in named.items() if not (pattern and re.search(pattern, name))
    }
    assert pd.Series(kept).count() >= 3, "the example exempts nearly everything"
    return kept


def in_units_of(summary, reference):
    """The rows as differences in the reference's units."""
    summary = summary.loc[reference.index].copy()
    for row, units in summary.units.items():
        if units != reference.units[row]:
            zero, one = Unit(units).convert(np.array([0.0, 1.0]), Unit(reference.units[row]))
            summary.loc[row, ["estimate", "lower", "upper"]] *= one - zero
    return summary


def assert_same_answer(method, change, *exempt):
    before = result_of(method).summary
    after = api.analyse(method, **with_arrays_changed(example_of(method).keys, change)).summary
    assert set(after.index) == set(before.index)
    expected = pytest.approx(numbers(before, exempt), rel=1e-5, abs=1e-8, nan_ok=True)
    assert numbers(in_units_of(after, before), exempt) == expected


def temperatures_of(method):
    arrays = []
    with_arrays_changed(example_of(method).keys, arrays.append)
    return [array for array in arrays if array.units == "K"]


def in_fahrenheit(array):
    return array.copy(data=1.8 * array.values - 459.67).assign_attrs(units="degF")


@pytest.mark.parametrize("method", WITH_DATA)
def test_all_temperatures_in_other_units(method):
    def converted(array):
        return in_fahrenheit(array) if array.units == "K" else array

    example = example_of(method)
    assert temperatures_of(method)
    assert_same_answer(method, converted, example.unit_bound, example.levels)


@pytest.mark.parametrize("method", [name for name in WITH_DATA if len(temperatures_of(name)) > 1])
def test_one_dataset_in_other_units_than_the_rest(method):
    def converted(array):
        return in_fahrenheit(array) if array is temperatures_of(method)[-1] else array

    assert_same_answer(method, converted)


@pytest.mark.parametrize("method", WITH_DATA)
def test_a_constant_added(method):
    def raised(array):
        return array.copy(data=array.values + 10) if array.units == "K" else array

    assert_same_answer(method, raised, example_of(method).levels)


@pytest.mark.parametrize(
    "method", [name for name in WITH_DATA if any("model" in t.dims for t in temperatures_of(name))]
)
def test_each_model_about_its_own_mean(method):
    def anomalies(array):
        if array.units != "K" or "model" not in array.dims:
            return array
        bias = array.mean([dim for dim in array.dims if dim != "model"]) - array.mean()
        return array.copy(data=(array - bias).values)

    example = example_of(method)
    assert_same_answer(method, anomalies, example.levels, example.bias_bound)


@pytest.mark.parametrize("method", WITH_DATA)
def test_runs_and_sites_in_reverse_order(method):
    def in_reverse(array):
        backwards = slice(None, None, -1)
        return array.isel({dim: backwards for dim in array.dims if dim not in ("year", "time")})

    assert_same_answer(method, in_reverse, example_of(method).order_bound)
