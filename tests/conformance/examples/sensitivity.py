import numpy as np

from climinfer.methods.sensitivity.energy_balance import OUTPUTS, Planet, responses
from example import Example, temperatures
from synthetic import yearly

random, years = np.random.default_rng(0), np.arange(120)
aerosol = -np.minimum(years / 80, 1)
forcing = 3.2 * (years / 119) ** 2.5 + aerosol - 4.0 * np.isin(years, [12, 13, 55, 56, 92, 93])
step_response = Planet(3.93 / 3, 1, 70, 1.5).step_response(len(years))
outputs = dict(zip(OUTPUTS, responses(step_response, forcing).sum(axis=2).T, strict=True))
warming, heat = outputs["global"], outputs["heat"]
# With more than 25 control segments, their order decides which are held out together.
EXAMPLE = Example(
    {
        "model": {
            "forcing": yearly(forcing, 1900, units="W m-2"),
            "aerosol": yearly(aerosol, 1900, units="W m-2"),
            "aerosol_ratio": 1,
        },
        "parameters": {
            "ecs": {"from": 1.5, "to": 6, "step": 0.15},
            "sqrt_kv": {"from": 0.4, "to": 1.8, "step": 0.1},
            "aerosol": {"from": -1.6, "to": -0.4, "step": 0.1},
        },
        "diagnostics": {
            "surface": {
                "observed": temperatures(warming + random.normal(0, 0.1, 120), 1900),
                "control": temperatures(random.normal(0, 0.1, (120, 25)), 1900, ("member",)),
                "simulated": "global",
                "prepare": {"time": {"block": 10}, "anomaly": True},
                "truncation": 9,
            },
            "ocean": {
                "observed": yearly(10 * heat, 1900, units="ZJ"),
                "control": yearly(random.normal(0, 40, (120, 25)), 1900, ("member",), "ZJ"),
                "simulated": "heat",
                "statistic": "trend",
                "prepare": {"period": [1970, 2019]},
            },
        },
    }
)
