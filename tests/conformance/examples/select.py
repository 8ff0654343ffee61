from example import PERIODS, Example, projections_ensemble

temperature = projections_ensemble(sites=4)
rain = (temperature.roll(model=4) - 270).rename("pr").assign_attrs(units="mm/day", long_name="pr")
EXAMPLE = Example(
    {"dataset": [temperature, rain], "clusters": 3, **PERIODS}, order_bound="range_kept_by_chance"
)
