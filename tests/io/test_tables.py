import bz2
import gzip
import json
import lzma

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from climinfer.core import limits
from climinfer.core.errors import InputError
from synthetic import read

CLEAN = "time,north,süd\n1999-11,1.5,-0.25\n1999-12,NA,3\n2000-01,1200.5,4.125\n"
EXPECTED = [[1.5, -0.25], [np.nan, 3], [1200.5, 4.125]]
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


@pytest.fixture
def table(tmp_path):
    def runs(content, **settings):
        (tmp_path / "a.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        return read(tmp_path / "a.csv", **settings)

    return runs


def dated(*dates):
    return (
        CLEAN.replace("1999-11", dates[0]).replace("1999-12", dates[1]).replace("2000-01", dates[2])
    )


FORMS = {
    "clean": CLEAN,
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "   "),
    "stray spaces": CLEAN.replace(",", " , "),
    "decimal commas": EUROPEAN,
    "decimal commas and spaces": EUROPEAN.replace(";", " "),
    "grouped digits": EUROPEAN.replace("1200", "1.200"),
    "quoted thousands": CLEAN.replace("1200.5", '"1,200.5"'),
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without mark": CLEAN.encode("utf-16-le"),
    "latin-1": CLEAN.encode("latin-1"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "gzip": gzip.compress(CLEAN.encode()),
    "bzip2": bz2.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode()),
    "upper case": CLEAN.upper(),
    "title": "Temperatures, 1999 to 2000, by region\n2 stations were used\n\n" + CLEAN,
    "comments": "# a, b\n" + CLEAN.replace("3\n", "3\n# 1,2,3\n\n"),
    "commented header": "# made up\n# " + CLEAN,
    "units row": CLEAN.replace("süd\n", "süd\n,K,K\n"),
    "dashes for units": CLEAN.replace("süd\n", "süd\n,-,-\n"),
    "footer": CLEAN + "\nSource: nobody\n",
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "repeated header": CLEAN.replace("3\n", "3\ntime,north,süd\n"),
    "r row names": '"time" "north" "süd"\n"1" "1999-11" 1.5 -0.25\n'
    '"2" "1999-12" NA 3\n"3" "2000-01" 1200.5 4.125',
    "pandas index": CLEAN.replace("time", ""),
    "empty cell": CLEAN.replace("NA", ""),
    "stated sentinel": "# Missing value: -999\n" + CLEAN.replace("NA", "-999.0"),
    "typographic minus": CLEAN.replace("-0.25", "\u22122.5D-1"),
    "shuffled rows": "time,north,süd\n2000-01,1200.5,4.125\n1999-11,1.5,-0.25\n1999-12,NA,3\n",
    "iso days": dated("1999-11-01", "1999-12-01", "2000-01-01T00:00:00Z"),
    "packed months": dated("199911", "199912", "200001"),
    "year dot month": dated("1999.11", "1999.12", "2000.01"),
    "decimal years": dated("1999.875", "1999.958", "2000.042"),
    "month names": dated("Nov 1999", "December 1999", "1 Jan 2000"),
    "dotted dates": dated("01.11.1999", "01.12.1999", "01.01.2000"),
    "american dates": dated("11/15/1999", "12/15/1999", "1/15/2000"),
    "british dates": dated("15/11/1999", "15/12/1999", "15/01/2000"),
    "year and month": dated("1999,11", "1999,Dec", "2000,1").replace("time", "Year,Month"),
    "time across": "region,1999-11,1999-12,2000-01\nnorth,1.5,NA,1200.5\nsüd,-0.25,3,4.125\n",
    "long": "date,region,t\n1999-11,north,1.5\n1999-11,süd,-0.25\n"
    "1999-12,süd,3\n2000-01,north,1200.5\n2000-01,süd,4.125",
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_a_table_gives_the_same_run(table, form):
    (run,) = table(FORMS[form])
    assert_array_equal(run.load(), EXPECTED)
    assert (run.time.frequency, run.time.span) == ("monthly", "1999-11 to 2000-01")
    assert [name.lower() for name in run.space.names] == ["north", "süd"]


REFUSED = {
    "empty": ("", "empty"),
    "binary": (b"\x00\x01\x02\xff" * 9, "neither a text table"),
    "cut archive": (gzip.compress(CLEAN.encode())[:-9], "damaged"),
    "no header": (CLEAN.partition("\n")[2], "add a header"),
    "word": (CLEAN.replace("1.5", "warm"), "line 2, column 'north': 'warm' is not a number"),
    "brackets": ("year,x,y\n1999,1,(2.5)\n2000,3,(4)", "line 2, column 'y'"),
    "truncated": (CLEAN[:-9], "line 4 has 2 fields.*truncated"),
    "extra field": (CLEAN.replace("NA", "1,5"), "line 3 has 4 fields"),
    "sentinel": (CLEAN.replace("NA", "-9999"), "-9999 looks like a code"),
    "day or month": (dated("01/11/1999", "01/12/1999", "01/01/2000"), "day or the month first"),
    "short year": (dated("Nov-99", "Dec-99", "Jan-00"), "not a date with a full year"),
    "serials": (dated("36465", "36495", "36526"), "spreadsheet dates"),
    "no such day": (dated("1999-11-30", "1999-12-30", "2000-02-30"), "2000-02-30 is no date"),
    "thousands": ("year\tx\n1999\t1,200\n2000\t3,400", "decimals or thousands"),
    "repeated step": (
        dated("1999-11", "1999-11", "2000-01"),
        "lines 2 and 3 give different values",
    ),
    "repeated name": (CLEAN.replace("süd", "north"), "'north' is the name of columns 2, 3"),
}


@pytest.mark.parametrize("form", REFUSED)
def test_faulty_and_ambiguous_tables_are_refused(table, form):
    content, message = REFUSED[form]
    with pytest.raises(InputError, match=rf"a\.csv: .*{message}"):
        table(content)


@pytest.mark.parametrize(
    ("form", "settings"),
    [
        ("day or month", {"date_format": "%d/%m/%Y"}),
        ("short year", {"date_format": "%b-%y"}),
        ("serials", {"date_format": "excel"}),
        ("sentinel", {"missing": -9999}),
    ],
)
def test_the_key_that_a_refusal_names_settles_it(table, form, settings):
    (run,) = table(REFUSED[form][0], **settings)
    assert_array_equal(run.load(), EXPECTED)
    assert run.time.span == "1999-11 to 2000-01"


def test_columns_by_name_or_glob_in_the_order_asked(table):
    content = "#Units: degC\nYear,box1,box2,twin,twin,Other\n1,1,2,0,0,3\n2,4,5,0,0,6\n"
    (run,) = table(content, columns=["other", "box*"])
    assert (run.load().tolist(), run.units, run.time.span) == (
        [[3, 1, 2], [6, 4, 5]],
        "degC",
        "1 to 2",
    )
    members = table(content, members="box*")
    assert [(one.member, one.load().ravel().tolist()) for one in members] == [
        ("box1", [1, 4]),
        ("box2", [2, 5]),
    ]
    with pytest.raises(InputError, match="'Othr'; the nearest is 'Other'"):
        table(content, columns=["Othr"])


def test_twelve_month_columns_are_a_monthly_series(table):
    header = "Year,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec,J-D\n"
    rows = [f"{2000 + k}," + ",".join(str(12 * k + m) for m in range(13)) for k in range(2)]
    (run,) = table(header + "\n".join(rows))
    assert (run.load().ravel().tolist(), run.time.span) == (list(range(24)), "2000-01 to 2001-12")


LONG = "gcm,run,exp,t,tas\n" + "".join(
    f"{gcm},{run},{exp},{year},{k}\n"
    for k, (gcm, run, exp, year) in enumerate(
        (gcm, run, exp, start + year)
        for gcm, run in (("A", 1), ("A", 2), ("B", 1))
        for exp, start in (("control", 1), ("historical", 1850))
        for year in range(3)
    )
)


def test_long_tables_split_into_runs(table):
    labels = {"time": "t", "model": "gcm", "member": "run"}
    runs = table(LONG, labels=labels, select={"exp": "historical"}, exclude="A/2")
    assert [(run.name, run.load().ravel().tolist()) for run in runs] == [
        ("data/A/1", [3, 4, 5]),
        ("data/B/1", [15, 16, 17]),
    ]
    assert "different 'exp' (control, historical)" in table(LONG, labels=labels)[0].warnings[0]
    with pytest.raises(InputError, match="they differ in run, tas"):
        table(LONG, labels={"time": "t", "model": "gcm"}, variable="tas")


def test_a_table_without_time_is_a_set_of_rows(table):
    (run,) = table("name,x,y\nfirst,1,2\nsecond,3,4\n")
    assert (run.time.unit, run.space.names, run.load().tolist()) == (
        "row",
        ["x", "y"],
        [[1, 2], [3, 4]],
    )


def test_an_oversized_table_is_refused_without_unpacking_it(table, monkeypatch):
    monkeypatch.setattr(
        limits, "TABLE_BYTES", limits.Limit("bytes of table text", 1000, "split it")
    )
    with pytest.raises(InputError, match="over the limit of 1,000"):
        table(gzip.compress(CLEAN.encode() * 1000))


@pytest.mark.parametrize("form", FORMS)
def test_the_detected_layout_reads_the_same_when_it_is_stated(table, form):
    layout = json.loads(table(FORMS[form])[0].attributes["layout"])
    (run,) = table(FORMS[form], table=layout)
    assert_array_equal(run.load(), EXPECTED)
    assert json.loads(run.attributes["layout"]) == layout
