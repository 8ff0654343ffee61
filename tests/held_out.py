"""Error rates on real data, where the right answer is known: `python tests/held_out.py [NAME...]`.

A member of a model must vary like another member, and its response must have the size of theirs.
Each function yields one record for each trial, so that the tests can stop after a few. The trials
share data and are not independent. This needs the reference data.
"""

import sys
from collections import defaultdict
from functools import cache
from itertools import product

import numpy as np
import pandas as pd
import xarray as xr

from climinfer import api
from climinfer.io.dataset import open_dataset
from synthetic import yearly
from workflow_runner import SHARED

DATA = SHARED / "data"


def holds(row, truth):
    """A set without limits holds everything."""
    return not (truth < row.lower or row.upper < truth)


def compare():
    """Two members of IPSL-CM6A-LR in the same 30 years, on strips of three cells."""
    first, second = (xr.load_dataset(path).tas for path in sorted(DATA.glob("monthly/tas_mon*")))
    places = list(product(range(0, 1800, 360), range(1, 19), range(0, 18, 6)))
    for start, row, west in np.random.default_rng(0).permutation(places):
        cut = {"time": slice(start, start + 360), "lat": [row], "lon": slice(west, west + 3)}
        reference, candidate = (
            xr.DataArray(
                m.isel(cut).values[:, 0], {"time": m.time[cut["time"]], "site": list("abc")}
            )
            for m in (first, second)
        )
        rows = api.compare(
            reference=reference,
            candidates={"other": candidate},
            prepare={"detrend": {"polynomial": 1}},
            scan=False,
        ).summary.estimate.droplevel("subject")
        yield {"differs": rows["differs"], "by the paper's test": rows["differs_gaussian"]}


@cache
def _paris():
    """Each large ensemble's heat near Paris from 1951 to 2010, as (year, member)."""
    files = api.files(
        DATA / "extremes/paris_models/*_{model}.nc", units="K", select={"period": "historical"}
    )
    members = defaultdict(list)
    for run in open_dataset("paris", files):
        values = run.load()[(run.time.years >= 1951) & (run.time.years <= 2010), 0]
        if len(values) == 60 and np.isfinite(values).all():
            members[run.model].append(values)
    return [np.transpose(runs) for runs in members.values()]


def extremes():
    """Each member against ten others, and against the smooth mean of all others as a given
    signal."""
    random, time = np.random.default_rng(0), np.linspace(-1, 1, 60)
    for runs in _paris():
        for k in range(runs.shape[1]):
            others = np.delete(runs, k, axis=1)
            smooth = np.polyval(np.polyfit(time, others.mean(axis=1), 3), time)
            signals = {
                "ten members": {
                    "ensemble": yearly(random.permutation(others, 1)[:, :10], dims=("member",))
                },
                "given signal": {"given": yearly(smooth), "simulated": True},
            }
            record = {}
            for name, signal in signals.items():
                rows = api.extremes(
                    observed=yearly(runs[:, k]), signals={"ALL": signal}, bootstrap=False
                ).summary.loc["ALL"]
                if np.isfinite(rows.lower["scaling_corrected"]):
                    record[f"factor, {name}"] = holds(rows.loc["scaling_corrected"], 1)
                    change = smooth[-10:].mean() - smooth[:10].mean()
                    record[f"change, {name}"] = holds(rows.loc["return_level_change"], change)
            yield record


def fingerprint():
    """Each of 181 CMIP6 control segments as the observed noise, with 40 others as the controls."""
    segments = pd.read_csv(DATA / "fingerprint/control.csv").filter(like="box").values
    segments, random = segments.reshape(181, 13, 54), np.random.default_rng(0)
    signals = {
        name: pd.read_csv(DATA / f"fingerprint/{name.lower()}.csv").filter(like="box").values
        for name in ("ANT", "NAT")
    }
    for k in random.permutation(181):
        others = random.permutation(np.delete(segments, k, axis=0))
        given = {
            name: {"given": yearly(signal + others[j] / np.sqrt(20)), "size": 20}
            for j, (name, signal) in enumerate(signals.items())
        }
        record = {}
        for kind in ("ledoit-wolf", "separable"):
            rows = api.fingerprint(
                observed=yearly(sum(signals.values()) + segments[k]),
                control=yearly(np.moveaxis(others[2:42], 0, 2), dims=("site", "member")),
                signals=given,
                covariance=kind,
            ).summary
            human = rows.loc["ANT", "scaling_tls"]
            record |= {
                f"ANT, {kind}": holds(human, 1),
                f"NAT, {kind}": holds(rows.loc["NAT", "scaling_tls"], 1),
                f"width, {kind}": human.upper - human.lower,
                f"residual rejected, {kind}": rows.p_value["all", "residual_tls"] < 0.05,
            }
        yield record


def trend():
    """Twelve models drawn with replacement from CMIP5's Alpine summers, as anomalies, against the
    mean slope of them all."""
    table = pd.read_csv(DATA / "ensemble/alpinesummer.csv.xz", sep=";").query("1980 <= year < 2020")
    runs = table.pivot_table("air_temperature", "year", ["gcm", "acronym"]).dropna(axis=1)
    models = [(runs[m] - runs[m].mean()).values[:, :3] for m in runs.columns.unique("gcm")]
    truth = np.mean([np.polyfit(runs.index, members.mean(axis=1), 1)[0] for members in models])
    padded = [np.pad(m, ((0, 0), (0, 3 - m.shape[1])), constant_values=np.nan) for m in models]
    random = np.random.default_rng(0)
    for _ in range(400):
        drawn = yearly(np.moveaxis(random.choice(padded, 12), 0, 1), dims=("model", "member"))
        rows = api.trend(dataset=drawn).summary.loc["all"]
        yield {
            "slope": holds(rows.loc["slope"], truth),
            "mixed model": holds(rows.loc["slope_mixed"], truth),
        }


def uncertainty():
    """The runs of each family of CMIP5's Alpine summers, predicted from the other families."""
    keys = {
        "variable": "air_temperature",
        "labels": {"time": "year", "model": "gcm", "member": "acronym"},
    }

    def fitted(left_out):
        runs = api.files(
            DATA / "ensemble/alpinesummer.csv.xz", exclude=["FIO-ESM", *left_out], **keys
        )
        return api.uncertainty(
            dataset=runs,
            families=DATA / "ensemble/families.csv",
            reference_period=[1971, 2000],
            scenario_period=[2070, 2099],
            models="lmm-family",
        )

    every = fitted([]).data.isel(case=0)
    for _, family in every[["anomaly", "run_model", "run_family"]].groupby("run_family"):
        row = fitted(set(family.run_model.values.tolist())).summary.loc["lmm-family", "prediction"]
        for _, model in family.groupby("run_model"):
            yield {"a new run": holds(row, float(model.anomaly[0].mean()))}


def amplitude():
    """Each of ten CESM members against five others, in yearly steps over each century. Then the
    same with each member's weather moved on by 333 years, which parts it from the eruptions."""
    files = api.files(
        DATA / "millennium/PMIP3_GMST.txt", members="CESM_member_*", units="K", anomaly=True
    )
    runs = np.hstack([run.load()[:1100] for run in open_dataset("cesm", files)])
    forced = runs.mean(axis=1, keepdims=True)
    moved = forced + np.roll(runs - forced, 333, axis=0)
    for start, k in product(range(0, 1100, 100), range(10)):
        record = {}
        for suffix, values in (("", runs), (", weather moved", moved)):
            century = np.roll(values[start : start + 100], -k, axis=1)
            rows = api.amplitude(
                simulation=yearly(century[:, 1:6], dims=("member",)), observed=yearly(century[:, 0])
            ).summary
            record[f"calibrated{suffix}"] = holds(rows.loc["calibrated", "amplitude"], 1)
            if rows.estimate["fa21", "proper"]:
                record[f"fa21{suffix}"] = holds(rows.loc["fa21", "amplitude"], 1)
        yield record


def sensitivity():
    """Each member of two models with its own forcing, against the energy budget of the model's
    ensemble mean from 1850-1899 to 1995-2014, and against its sensitivity under quadrupled CO2."""
    path = DATA / "sensitivity/cmip6_global_annual.csv"
    table = pd.read_csv(path)
    forcings = pd.read_csv(DATA / "sensitivity/RFMIP-ERF-tier2.csv", index_col="year")

    def series(values, units):
        return yearly(values.values, values.index[0], units=units)

    def change(values):
        return values.loc[1995:2014].mean() - values.loc[1850:1899].mean()

    def diagnostic(variable, units, run, **keys):
        return keys | {
            role: api.files(path, variable=variable, units=units, select=select)
            for role, select in (("observed", run), ("control", {"experiment": "piControl"}))
        }

    for model, doubling, quadrupled in (("CanESM5", 3.68, 5.64), ("IPSL-CM6A-LR", 3.58, 4.70)):
        runs = table[(table.model == model) & (table.experiment == "historical")]
        runs = runs[runs.member.str.endswith("p1f1")]
        total, aerosol = forcings[f"{model} TOT"], forcings[f"{model} AER"]
        mean = runs.groupby("year")[["tas", "net_toa"]].mean()
        budget = doubling * change(mean.tas) / (change(total) - change(mean.net_toa))
        for member in runs.member.unique():
            run = {"experiment": "historical", "model": model, "member": member}
            decades = {"period": [1895, 2014], "time": {"block": 10}, "anomaly": True}
            heat = {"simulated": "heat", "ocean_share": 1, "statistic": "trend"}
            result = api.sensitivity(
                model={
                    "forcing": series(total, "W m-2"),
                    "aerosol": series(aerosol, "W m-2"),
                    "doubling": doubling,
                },
                diagnostics={
                    "surface": diagnostic(
                        "tas", "K", run, simulated="global", prepare=decades, truncation=11
                    ),
                    "ocean": diagnostic(
                        "net_toa", "W m-2", run, prepare={"period": [1955, 2014]}, **heat
                    ),
                },
                level=0.9,
            )
            row = result.summary.loc["ecs", "calibrated"]
            yield {
                "own budget": holds(row, budget),
                "quadrupled CO2": holds(row, quadrupled),
                "said to hang on the set-up": "hangs" in result.findings.sentence,
                f"{model}, median": row.estimate,
                f"{model}, budget": budget,
            }


CHECKS = {
    f.__name__: f
    for f in (compare, extremes, fingerprint, trend, uncertainty, amplitude, sensitivity)
}

if __name__ == "__main__":
    for name in sys.argv[1:] or CHECKS:
        for what, column in pd.DataFrame(CHECKS[name]()).astype(float).items():
            values = column.dropna()
            share = values.isin([0, 1]).all()
            figure = f"{values.mean():.1%}" if share else f"median {values.median():.3g}"
            print(f"{name}: {what}: {figure} of {len(values)}", flush=True)
