"""Tables as providers write them, and the keys that state any other."""

import json

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from climinfer.core.errors import InputError
from synthetic import read, warned

MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]
VALUES = np.arange(36) / 2 + 0.5
STEPS = [(2000 + k // 12, k % 12 + 1, value) for k, value in enumerate(VALUES)]


@pytest.fixture
def table(tmp_path):
    def run(content, **settings):
        (tmp_path / "a.txt").write_text(content, encoding="utf-8")
        (one,) = read(tmp_path / "a.txt", **settings)
        return one

    return run


def long(form):
    return "".join(form.format(year, month, value) + "\n" for year, month, value in STEPS)


def wide(mark=" ", end=lambda row: []):
    rows = enumerate(VALUES.reshape(3, 12), 2000)
    return "".join(mark.join(map(str, [year, *row, *end(row)])) + "\n" for year, row in rows)


MONTHLY = {
    "no header": long("{} {} {}"),
    "decimal years under comments": "# an index\n# tas [K]\n"
    + "".join(f"{year + (month - 1) / 12:.4f} {value}\n" for year, month, value in STEPS),
    "commas in a commented header": "% Year, Month, T\n%\n% More words\n" + long("{} {} {}"),
    "a unit among the names": "Year Month Anomaly (degC)\n" + long("{} {} {}"),
    "names of several words": "Year  Month  Mean anomaly\n" + long("{} {} {}"),
    "units under some names": "A town\n yyyy  mm  tmax\n           degC\n" + long(" {} {:3} {:5}"),
    "remarks": "yyyy mm t\n" + long("{} {} {}").replace("18.0", "18.0* Provisional"),
    "running seasons": "SEAS YR ANOM\n"
    + "".join(f"{'DJFMAMJJASONDJ'[m - 1 : m + 2]} {y} {value}\n" for y, m, value in STEPS),
    "coordinates": "id,year,month,lat,lon,elevation,level,t\n" + long("7,{},{},50.5,8.25,112,2,{}"),
    "identifiers and flags": "fid,STAID,Climate ID,year,month,t,Q_t,t_QC\n"
    + long("1,2,3,{},{},{},0,1"),
    "units that name the time too": "Year, Month, Extent\nYYYY, MM, 10^6 sq km\n"
    + long("{}, {}, {}"),
    "the same in comments": "#YY MM WTMP\n#yr mo degC\n" + long("{} {} {}"),
    "years by running seasons": "Year DJF JFM FMA MAM AMJ MJJ JJA JAS ASO SON OND NDJ\n" + wide(),
    "time twice": "fraction,year,month,t\n" + long("{0}.{1},{0},{1},{2}"),
    "time under another name": "when,t\n" + long("{}{:02},{}"),
    "days since": "time (days since 2000-01-01),t\n"
    + "".join(f"{15 + 30.4 * k:.0f},{value}\n" for k, value in enumerate(VALUES)),
    "a line break in quotes": "year,month,remark,t\n" + long('{},{},"a\nb",{}'),
    "years by months": "Year," + ",".join(MONTHS) + "\n" + wide(","),
    "years by months without a header": wide(),
    "the same with each year's mean": wide(end=lambda row: [row.mean()]),
    "years without a name": " ".join(MONTHS) + "\n" + wide(),
    "NOAA's frame": " 2000 2002\n" + wide() + "  -99.99\n An index\n 1950 is its base\n",
    "German": "Jahr;Jan;Feb;Mär;Apr;Mai;Jun;Jul;Aug;Sep;Okt;Nov;Dez\n" + wide(";"),
    "Italian": "anno gen feb mar apr mag giu lug ago set ott nov dic\n" + wide(),
}


@pytest.mark.parametrize("form", MONTHLY)
def test_monthly_series_as_detected_and_as_stated(table, form):
    detected = table(MONTHLY[form])
    for run in (detected, table(MONTHLY[form], table=json.loads(detected.attributes["layout"]))):
        assert_array_equal(run.load(), VALUES[:, None])
        assert run.time.span == "2000-01 to 2002-12"


@pytest.mark.parametrize("form", ["a unit among the names", "units under some names"])
def test_units_in_a_header(table, form):
    assert table(MONTHLY[form]).units == "degC"


HOURLY = {
    "date and clock": ("Date,Time,T", "2000-02-{0},{1:02}:00,{2}"),
    "date and hour": ("date,hour,T", "{0}.02.2000,{1},{2}"),
    "date and hhmm": ("date,time,T", "200002{0},{1:02}00,{2}"),
    "packed hours": ("STATIONS_ID;MESS_DATUM;T", "44;200002{0}{1:02};{2}"),
    "packed minutes": ("time;T", "200002{0}{1:02}00;{2}"),
    "parts": ("YYYY MM DD hh mm T", "2000 02 {0} {1} 00 {2}"),
    "day of the year": ("YEAR,DOY,HR,T", "2000,{3},{1},{2}"),
}


@pytest.mark.parametrize("form", HOURLY)
def test_hourly_series(table, form):
    header, row = HOURLY[form]
    rows = (row.format(27 + k // 24, k % 24, value, 58 + k // 24) for k, value in enumerate(VALUES))
    run = table("\n".join([header, *rows]))
    assert_array_equal(run.load(), VALUES[:, None])
    assert run.time.span == "2000-02-27 00:00 to 2000-02-28 11:00"


def test_summer_time_repeats_no_hour_and_moves_no_day(table):
    clocks = ["01:00+02:00", "02:00+02:00", "02:00+01:00", "03:00+01:00"]
    run = table("time,T\n" + "".join(f"2020-10-25T{c},{k}\n" for k, c in enumerate(clocks)))
    assert (run.time.span, len(run.time)) == ("2020-10-25 00:00 to 2020-10-25 03:00", 4)
    run = table("time,T\n2020-10-25T00:00+02:00,1\n2020-10-26T00:00+01:00,2\n")
    assert run.time.span == "2020-10-25 to 2020-10-26"


@pytest.mark.parametrize(
    ("name", "span"), [("Year (BP)", "1850 to 1950"), ("age_b2k", "1900 to 2000")]
)
def test_ages_run_backwards(table, name, span):
    run = table(f"{name},T\n0,1\n50,2\n100,3\n")
    assert (run.time.span, run.load().ravel().tolist()) == (span, [3, 2, 1])


def test_the_current_year_may_be_short(table):
    run = table("Year " + " ".join(MONTHS) + "\n" + wide() + "2003 1.5 2.5\n")
    assert run.time.span == "2000-01 to 2003-02"


def test_the_current_year_may_be_blank_before_a_further_column(table):
    rows = [[2000 + k, *row, 7] for k, row in enumerate(VALUES.reshape(3, 12))]
    rows = [["year", *MONTHS, "win"], *rows, [2003, 1.5, *[""] * 11, 7]]
    run = table("".join("".join(f"{cell:>6}" for cell in row) + "\n" for row in rows))
    assert run.load().ravel().tolist() == [*VALUES, 1.5]


def test_days_by_months(table):
    lengths = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]
    rows = (
        f"2001 {d} " + " ".join(str(d if d <= n else -999) for n in lengths) for d in range(1, 32)
    )
    run = table("\n".join(["year day " + " ".join(MONTHS), *rows]), missing=-999)
    assert run.load().ravel().tolist() == [day for n in lengths for day in range(1, n + 1)]


def test_a_code_below_the_table_is_applied(table):
    run = table(" 2000 2002\n" + wide().replace("18.0", "-9.90") + " -9.90\n")
    assert np.isnan(run.load()[-1, 0])


@pytest.mark.parametrize(
    ("content", "doubt"),
    [
        ("date,HH,t\n20000101,23,1\n20000101,24,2\n20000102,1,3\n", "`time_stamp: end`"),
        ("year,gauge,t\n2000,66,1\n2001,66,2\n2002,66,4\n", "gauge never changes"),
    ],
)
def test_doubts(table, content, doubt):
    assert warned(table(content), doubt)


def test_blanks_between_aligned_columns_are_missing(table):
    run = table("year    a    b\n2000  1.5  2.5\n2001       3.5\n2002  4.5  5.5\n2003  6.5  7.5\n")
    assert_array_equal(run.load(), [[1.5, 2.5], [np.nan, 3.5], [4.5, 5.5], [6.5, 7.5]])


@pytest.mark.parametrize(("year_of", "first"), [("first", "2000-10"), ("last", "1999-10")])
def test_a_water_year_needs_to_be_told_its_year(table, year_of, first):
    content = "Year," + ",".join(MONTHS[9:] + MONTHS[:9]) + "\n" + wide(",")
    with pytest.raises(InputError, match="from Oct to Sep, as a water year"):
        table(content)
    across = {"part": "month", "columns": ["Oct", "Sep"], "year_of": year_of}
    run = table(content, table={"across": across})
    assert run.time.label(0) == first and run.load().ravel().tolist() == VALUES.tolist()


def test_numbered_columns_are_months_only_if_that_is_stated(table):
    content = "year," + ",".join(map(str, range(1, 13))) + "\n" + wide(",")
    assert warned(table(content), "if they are months")
    run = table(content, table={"across": {"part": "month", "columns": [1, 12]}})
    assert run.load().ravel().tolist() == VALUES.tolist()


def test_ghcn_daily(table):
    def record(month, element, days, failed=0):
        cells = (f"{d if d <= days else -9999:5} {' X'[d == failed]}E" for d in range(1, 32))
        return f"XX0000000012001{month:02}{element}" + "".join(cells) + "\n"

    content = record(1, "TMAX", 31, failed=2) + record(1, "PRCP", 31) + record(2, "TMAX", 28)
    run = table(content, variable="TMAX", convert_to="degC")
    assert run.time.span == "2001-01-01 to 2001-02-28"
    assert run.load()[[0, 1, -1], 0] == pytest.approx([0.1, np.nan, 2.8], nan_ok=True)
    with pytest.raises(InputError, match="no variable 'TMIN' in 'element'"):
        table(content, variable="TMIN")


def test_keys_state_a_table_that_nothing_detects(table):
    content = "9 8 7\n" + "".join(f"{v:4.1f}{m:02}x{y}\n" for y, m, v in STEPS) + "1 2\n3 4\n"
    layout = {
        "skip": 1,
        "footer": 2,
        "widths": [4, 2, 1, 4],
        "names": ["v", "a", "", "b"],
        "units": {"v": "K"},
        "dates": {"year": "b", "month": 2},
    }
    run = table(content, table=layout)
    assert (run.time.span, run.units) == ("2000-01 to 2002-12", "K")
    assert_array_equal(run.load(), VALUES[:, None])


@pytest.mark.parametrize(
    ("content", "settings", "expected"),
    [
        ("year,mm\n2000,700\n2001,701\n", {}, [700, 701]),
        ("year,mm\n2000,7\n2001,8\n", {"variable": "mm"}, [7, 8]),
        ("year,ch4\n1990,1700\n1991,1710\n1992,1720\n", {}, [1700, 1710, 1720]),
        ("year,index\n1990,1.5\n1991,2\n1992,3\n", {}, [1.5, 2, 3]),
        ("year,lat\n1990,5\n1991,6\n", {"variable": "lat"}, [5, 6]),
        (
            "year,member,t\n1,1.1,5\n1,1.10,6\n2,1.1,7\n2,1.10,8",
            {"select": {"member": "1.10"}},
            [6, 8],
        ),
    ],
)
def test_values_that_look_like_something_else(table, content, settings, expected):
    assert table(content, **settings).load().ravel().tolist() == expected


@pytest.mark.parametrize(
    ("content", "settings", "message"),
    [
        ("time (hours),t\n0,1\n1,2\n", {}, "counts hours from an unknown date"),
        ("year,lat\n1990,5\n1991,6\n", {}, "look like time or coordinates"),
        ("A,2000,1.5\nA,2001,2.5\n", {}, "does not name them"),
        ("year,p,t\n1,1000,3\n2,1010,99.9\n3,990,5", {}, "column 't': the value 99.9"),
        ("year,t\n1,-999\n2,-99.9\n3,5\n4,6", {"missing": -999}, r"missing: \[-999, -99.9\]"),
        ("year,member,t\n1,1.10,5\n2,1.10,6", {"select": {"member": "1.1"}}, "asks for 1.1 in"),
        ("year,t\n1,5\n2,6", {"levels": [850, 500]}, "`levels` is for arrays"),
        ("a,b\n7,5\n3,6", {"calendar": "noleap"}, "`calendar` is for dates"),
        ("year,t\n1,5\n2,6", {"table": {"skip": 9}}, "leave no line"),
    ],
)
def test_what_is_not_understood_is_refused(table, content, settings, message):
    with pytest.raises(InputError, match=message):
        table(content, **settings)


def test_columns_across_in_the_wrong_order_are_refused(tmp_path):
    (tmp_path / "a.csv").write_text("site,2000,2001\nA,1,2\n")
    with pytest.raises(InputError, match="give the columns in the table's order"):
        read(tmp_path / "a.csv", table={"across": {"part": "date", "columns": ["2001", "2000"]}})
