import pytest

from climinfer.core.compiled import kernel
from climinfer.core.files import whole, write_text
from climinfer.core.seeds import generator
from climinfer.core.settings import period_months


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    write_text(tmp_path / "a.txt", "old")
    with pytest.raises(OSError, match="disk"), whole(tmp_path / "a.txt") as scratch:
        scratch.write_text("half")
        raise OSError("disk full")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("a.txt", "old")]


def test_streams_depend_on_the_seed_and_every_name():
    keys = [(1, "a"), (2, "a"), (1, "b"), (1, "a", 0), (1, "a0")]
    assert len({generator(*key).random() for key in keys}) == len(keys)
    assert generator(1, "a").random() == generator(1, "a").random()


@pytest.mark.parametrize(
    ("period", "months"),
    [(("1", "2"), (12, 35)), (("0001-04", "0001-04"), (15, 15)), (("-1", "0-02"), (-12, 1))],
)
def test_periods_include_both_ends(period, months):
    assert period_months(period) == months


def test_an_emptied_cache_of_compiled_code_is_made_anew(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))

    def double(x):
        return 2 * x

    assert kernel(double)(1.5) == 3
    for pattern in ("*.nbi", "*.nbc"):
        (file,) = tmp_path.rglob(pattern)
        file.write_bytes(b"")
        assert kernel(double)(2.5) == 5 and file.stat().st_size
