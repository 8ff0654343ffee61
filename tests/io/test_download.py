import gzip
import hashlib
import shutil

import pytest

from climinfer.core.errors import InputError
from climinfer.io import download
from loopback import serving

CONTENT = b"year,tas\n2000,1\n2001,3\n"
DIGEST = hashlib.sha256(CONTENT).hexdigest()


@pytest.fixture(autouse=True)
def no_pauses(monkeypatch):
    monkeypatch.setattr(download, "_FIRST_PAUSE", 0)


def test_passing_faults_are_tried_again(tmp_path):
    with serving(503, CONTENT[:9], CONTENT) as (address, requests):
        download.fetch(f"{address}/a.csv", DIGEST, tmp_path / "a.csv")
    assert (tmp_path / "a.csv").read_bytes() == CONTENT and len(requests) == 3


@pytest.mark.parametrize(
    ("answer", "message", "count"), [(404, "404", 1), (500, "500", 4), (b"other", "SHA-256", 4)]
)
def test_a_failure_is_clear_and_leaves_no_file(tmp_path, answer, message, count):
    with (
        serving(answer) as (address, requests),
        pytest.raises(InputError, match=f"a.csv.*{message}"),
    ):
        download.fetch(f"{address}/a.csv", DIGEST, tmp_path / "a.csv")
    assert len(requests) == count and not list(tmp_path.iterdir())


@pytest.mark.parametrize(("cached", "count"), [(CONTENT, 0), (b"spoiled", 1)])
def test_only_a_sound_copy_spares_the_download(tmp_path, cached, count):
    (tmp_path / "copy").write_bytes(cached)
    with serving(CONTENT) as (address, requests):
        download.fetch(f"{address}/a.csv", DIGEST, tmp_path / "a.csv", [tmp_path / "copy"])
    assert (tmp_path / "a.csv").read_bytes() == CONTENT and len(requests) == count


def test_a_cut_transfer_is_called_that(tmp_path):
    with (
        serving((CONTENT[:9], {"Content-Length": len(CONTENT)})) as (address, _),
        pytest.raises(InputError, match="the transfer was cut"),
    ):
        download.fetch(f"{address}/a.csv", DIGEST, tmp_path / "a.csv")


def test_an_address_may_have_spaces_and_accents(tmp_path):
    with serving(CONTENT) as (address, requests):
        download.fetch(f"{address}/données d'été/a%20b.csv", DIGEST, tmp_path / "a.csv")
    assert requests == ["/donn%C3%A9es%20d'%C3%A9t%C3%A9/a%20b.csv"]


def test_a_compressed_file_stays_as_the_server_has_it(tmp_path):
    packed = gzip.compress(CONTENT)
    with serving((packed, {"Content-Encoding": "gzip"})) as (address, _):
        download.fetch(f"{address}/a.gz", hashlib.sha256(packed).hexdigest(), tmp_path / "a.gz")
    assert (tmp_path / "a.gz").read_bytes() == packed


def test_a_download_outlives_its_study(tmp_path):
    with serving(CONTENT, 404) as (address, requests):
        download.fetch(f"{address}/a.csv", DIGEST, tmp_path / "one/a.csv")
        shutil.rmtree(tmp_path / "one")
        download.fetch(f"{address}/a.csv", DIGEST, tmp_path / "two/a.csv")
    assert (tmp_path / "two/a.csv").read_bytes() == CONTENT and len(requests) == 1
