"""Inputs at s3://, gs:// and http://, from servers on loopback."""

import gzip
import io
import os
import sqlite3
import sys
import traceback
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import peckorder
from peckorder._cli.cluster_flags import dask_client
from peckorder._io.remote import checked_blocks
from peckorder._io.remote.urls import shown
from tests.helpers.servers import KEY, SECRET, serving

pytest.importorskip("aiohttp")
GAMES = np.random.default_rng(0).integers(12, size=(2, 2000))
TEXT = ("winner,loser\n" + "".join(f"p{u},p{v}\n" for u, v in GAMES.T)).encode()
SCHEMES = ["s3", "gs", "http"]


@pytest.fixture(scope="module")
def servers():
    with serving() as started:
        yield started


@pytest.fixture
def site(servers, monkeypatch):
    monkeypatch.setattr(checked_blocks, "BLOCK_BYTES", 6000)
    monkeypatch.setattr(checked_blocks, "_FIRST_WAIT_SECONDS", 0)
    servers[0].reset()
    servers[2].set(drops=0, status=None, unpacking=False)
    return servers[0]


@pytest.fixture
def put(servers, site, tmp_path):
    """Stores a file on the disk and on every server, and returns its URL."""

    def store(scheme, name, data):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(data)
        site.files[name] = data
        if scheme == "gs":
            servers[2].set(files={name: data})
        if scheme == "s3":
            servers[1].put_object(Bucket="games", Key=name, Body=data)
        return f"{site.url}/{name}" if scheme == "http" else f"{scheme}://games/{name}"

    return store


def parquet(**options):
    pq.write_table(pa.table([*GAMES], ["winner", "loser"]), sink := io.BytesIO(), **options)
    return sink.getvalue()


def outcome(data, **options):
    result = peckorder.rank(data, "wins", **options)
    return result.order, result.cost, result.comparisons


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("name", ["a b.csv", "a.csv.gz", "a.parquet", "a.peck", "a.db"])
def test_a_remote_file_reads_as_it_does_from_disk(put, tmp_path, scheme, name):
    if name == "a.peck":
        peckorder.convert(pa.table([*GAMES], ["winner", "loser"]), tmp_path / name)
    elif name == "a.db":
        database = sqlite3.connect(tmp_path / name)
        database.executescript("create table t (winner, loser); insert into t values ('b', 'a')")
        database.close()
    made = {"a b.csv": TEXT, "a.csv.gz": gzip.compress(TEXT), "a.parquet": parquet()}
    url = put(scheme, name, made.get(name) or (tmp_path / name).read_bytes())
    assert outcome(url) == outcome(tmp_path / name)


@pytest.mark.parametrize("scheme", SCHEMES)
def test_wildcards_and_partitions(put, tmp_path, scheme):
    for year, name in [
        (2030, "a.csv"),
        (2031, "a.csv"),
        (2031, "b.txt"),
        (2031, "_SUCCESS"),
        (2031, ".a.csv"),
    ]:
        put(scheme, f"set/year={year}/{name}", f"winner,loser\n{year}{name},z\n".encode())
    top = put(scheme, "set2/other.csv", TEXT).removesuffix("set2/other.csv")
    for pattern in ["set/", "set/*/*.csv", "set/**/a.csv", "set/year=*1", "set/*/[b]*"]:
        assert outcome(top + pattern) == outcome(f"{tmp_path}/{pattern}")
    assert outcome(peckorder.read(top + "set/", where="year=2030"))[0] == ["2030a.csv", "z"]
    for missing in ["set/*.json", "set/none.csv"]:
        with pytest.raises(peckorder.InputError, match="no such file"):
            peckorder.read(top + missing)


def test_lines_are_skipped_and_queries_run(put):
    url = put("http", "a.jsonl", b'a title\n{"winner": "b", "loser": "a"}\n')
    assert outcome(peckorder.read(url, skip=1))[0] == ["b", "a"]
    pytest.importorskip("duckdb")
    url = put("http", "a.parquet", parquet())
    assert outcome(peckorder.read(url, sql="select * from input")) == outcome(url)


@pytest.mark.parametrize("quirk", [{"ranges": False}, {"most_bytes": 2500}, {"lengths": False}])
def test_servers_that_send_more_or_less_than_is_asked(put, site, tmp_path, quirk):
    vars(site).update(quirk)
    assert outcome(put("http", "a.csv", TEXT)) == outcome(tmp_path / "a.csv")


def through(site, monkeypatch, put, scheme, data):
    """The site can break off its answers, and serves well enough as S3 for one object."""
    if scheme != "s3":
        return put(scheme, "a.csv", data)
    monkeypatch.setenv("AWS_ENDPOINT_URL", site.url)
    put("http", "games/a.csv", data)
    return "s3://games/a.csv"


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("ranges", [True, False])
def test_a_dropped_connection_is_retried(servers, put, site, monkeypatch, scheme, ranges):
    site.ranges = ranges or scheme != "http"
    url = through(site, monkeypatch, put, scheme, TEXT)
    expected, site.drops, site.spared = outcome(url), 2, int(ranges)
    servers[2].set(drops=2, spared=site.spared)
    assert outcome(url) == expected
    assert not (servers[2].set() if scheme == "gs" else site.drops)


@pytest.mark.parametrize("scheme", ["s3", "http"])
@pytest.mark.parametrize("lengths", [True, False])
def test_connections_that_keep_dropping_are_refused(put, site, monkeypatch, scheme, lengths):
    site.drops, site.spared, site.lengths = 1000, 1, lengths or scheme == "s3"
    with pytest.raises(peckorder.InputError, match="cannot be read, after 5 attempts"):
        outcome(through(site, monkeypatch, put, scheme, TEXT))


def test_a_file_whose_end_cannot_be_told_is_refused(put, site):
    site.ranges = site.lengths = False
    with pytest.raises(peckorder.InputError, match="does not say how long"):
        peckorder.read(put("http", "a.csv", TEXT))


@pytest.mark.parametrize("scheme", SCHEMES)
def test_a_file_that_is_replaced_meanwhile_is_refused(put, scheme):
    source = peckorder.read(put(scheme, "new.csv", TEXT))
    put(scheme, "new.csv", TEXT.replace(b"p1,", b"p2,"))
    checked_blocks._kept_block.cache_clear()
    with pytest.raises(peckorder.InputError, match="changed while it was being read"):
        outcome(source)


def test_what_cannot_be_read_is_explained(servers, put, site, monkeypatch):
    refusals = {
        put("http", "login", b"<!DOCTYPE html>\n<p>a,b\n"): "is a web page",
        put("http", "empty.csv", b""): "is empty",
        put("s3", "empty.csv", b""): "is empty",
        "s3://absent/a.csv": "no such file",
        "s3://*/a.csv": "must name one bucket",
        "ftp://127.0.0.1/a.csv": "only s3://",
        put("gs", "packed.csv", TEXT): "Content-Encoding gzip",
    }
    servers[2].set(unpacking=True)
    for url, reason in refusals.items():
        with pytest.raises(peckorder.InputError, match=reason):
            peckorder.read(url)
    site.status = 403
    servers[2].set(status=403)
    for scheme in SCHEMES:
        with pytest.raises(peckorder.InputError, match="credentials"):
            peckorder.read(through(site, monkeypatch, put, scheme, TEXT))
    monkeypatch.setitem(sys.modules, "aiohttp", None)
    with pytest.raises(peckorder.InputError, match=r"peckorder\[http\]"):
        peckorder.read(f"{site.url}/a.csv")


def signed(url):
    return url.replace("//", "//ann:hush1@") + "?sig=hush%2F2#hush3"


@pytest.mark.parametrize("fault", ["row", "layout", "drops", "403", "503", "absent", "Path", "key", "query"])
def test_no_secret_is_in_a_failure(put, site, fault):
    data = {"row": TEXT + b"a,\n", "layout": b"a,b,c,d\nx,y,1,2\ny,z,2,2\n"}.get(fault, TEXT)
    url = signed(put("http", "a.csv", data))
    site.drops, site.status = 1000 * (fault == "drops"), int(fault) if fault.isdigit() else None
    others = {
        "absent": url.replace("a.csv", "b.csv"),
        "Path": Path(url),
        "query": "s3://games/a.csv?sig=hush",
    }
    url = (others | {"key": "s3://hush:hush/hush@games/a.csv"}).get(fault, url)
    with pytest.raises(peckorder.InputError) as caught:
        outcome(url)
    assert "hush" not in "".join(traceback.format_exception(caught.value))


def test_no_secret_is_in_what_a_run_writes(put, site, tmp_path, monkeypatch, capfd):
    from peckorder._cli import app

    pytest.importorskip("matplotlib")
    urls = signed(put("http", "a.csv", TEXT + b"(1) p1,p2\nx,\n")), put("s3", "b.csv", TEXT)
    (folder := tmp_path / "written").mkdir()
    monkeypatch.chdir(folder)
    outputs = ["--json", "-o", "o.json", "--report", "r.html", "--proof", "p.json", "--checkpoint", "saved"]
    app(["rank", *urls, "--skip-bad-rows", *outputs], standalone_mode=False)
    peckorder.convert(peckorder.read(*urls, skip_bad_rows=True), "a.peck")
    assert site.requests[0] == ("/a.csv?sig=hush%2F2", "Basic YW5uOmh1c2gx")
    written = [path.read_bytes() for path in folder.rglob("*") if path.is_file()]
    everything = b"".join(written) + "".join(capfd.readouterr()).encode()
    assert len(written) >= 5 and f"{site.url}/a.csv".encode() in everything
    assert not any(secret.encode() in everything for secret in ("hush", KEY, SECRET))


@pytest.mark.parametrize(
    ("url", "expected"),
    [
        ("https://host:8080/pkg@1.0/a.csv", "https://host:8080/pkg@1.0/a.csv"),
        ("https://token@host/a.csv?x=1", "https://host/a.csv?..."),
        ("https://ann:p@s/s?@host/a.csv", "https://host/a.csv?..."),
        ("s3://bucket/year=203?/a#1.csv", "s3://bucket/year=203?/a#1.csv"),
        ("what?.csv", "what?.csv"),
    ],
)
def test_how_a_url_is_shown(url, expected):
    assert shown(url) == expected


def test_workers_read_for_themselves(put, tmp_path, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(checked_blocks, "BLOCK_BYTES", 1 << 22)  # as on the workers
    urls = [put(scheme, "w.parquet", parquet(row_group_size=500)) for scheme in SCHEMES]
    with dask_client(None, 2) as client:
        assert set(client.run(os.getenv, "AWS_EC2_METADATA_DISABLED").values()) == {"true"}
        for url in urls:
            assert outcome(url, client=client) == outcome(tmp_path / "w.parquet")
        fetched = client.run(lambda: sys.modules[checked_blocks.__name__]._kept_block.cache_info().misses)
    assert all(count >= len(urls) for count in fetched.values())
