"""Folders, archives, downloads, limits and the configuration."""

import gzip
import hashlib
import io
import tarfile
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from schemas.config import Config
from schemas.errors import InputError
from transforms.ingest.config import load_config
from transforms.ingest.files import discover, read_source

TABLE = b"T (K),P (Pa)\n300,1\n"
OTHER = b"T (K),P (Pa)\n310,2\n"


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return content.getvalue()


def tarred(members):
    content = io.BytesIO()
    with tarfile.open(fileobj=content, mode="w:gz") as archive:
        for name, data in members.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(data)
            archive.addfile(entry, io.BytesIO(data))
    return content.getvalue()


def write(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


def configured(folder, text):
    (folder / "vaporbase.toml").write_text(text, encoding="utf-8")
    return load_config(folder / "vaporbase.toml")


def test_the_example_configuration_reads_every_example(examples):
    sources = [read_source(found) for found in discover([], load_config(examples / "vaporbase.toml"))]
    assert {source.source_id: len(source.records) for source in sources} == {
        **{"coefficients": 5, "constants_long": 5, "constants_wide": 14, "handbook_by_pressure": 23},
        **{"handbook_by_temperature": 12, "instrument": 3, "lab_notebook": 6, "nested": 3, "points": 10},
        "thermoml": 3,
    }


def test_a_folder_gives_one_source_for_each_table(tmp_path):
    litter = [
        "README.txt",
        "paper.pdf",
        "~$a.xlsx",
        ".git/x.csv",
        "out/vaporbase.duckdb",
        "out/builds/1/t.parquet",
    ]
    write(
        tmp_path,
        {"a/run.csv": TABLE, "b/run.csv": OTHER, "b/run (copy).csv": OTHER} | dict.fromkeys(litter, b"?"),
    )
    found = discover([tmp_path, tmp_path / "a/run.csv"], Config())
    assert [source.source_id for source in found] == ["a/run.csv", "b/run.csv"]
    assert "run (copy).csv has the same content" in found[1].notices[0]
    assert [source.source_id for source in discover([tmp_path / "*/run.csv"], Config())] == [
        "a/run.csv",
        "b/run.csv",
    ]


def test_an_entry_for_a_file_outranks_the_entry_for_its_folder(tmp_path):
    write(tmp_path, {"in/a.csv": TABLE, "in/b.csv": OTHER})
    config = configured(
        tmp_path, '[[sources]]\npath = "in"\npriority = 2\n[[sources]]\npath = "in/b.csv"\nid = "mine"'
    )
    found = discover([tmp_path / "in/a.csv"], config)
    assert [(source.source_id, source.settings.priority) for source in found] == [("a", 2), ("mine", 1)]


@pytest.mark.parametrize("pack", [zipped, tarred])
def test_archives_are_read_without_writing_anything(read_input, tmp_path, pack):
    members = {"x/water.csv": TABLE, "../ethanol.csv.gz": gzip.compress(OTHER), "notes.pdf": b"%PDF"}
    source = read_input(pack(members), "all.pack")
    found = source.records.points[["source_part", "reported_name"]].to_numpy().tolist()
    assert found == [["x/water.csv", "water"], ["../ethanol.csv.gz", "ethanol"]]
    assert source.skipped == {"files that are not data": 1}
    assert [path.name for path in tmp_path.rglob("*")] == ["all.pack"]
    assert not list(tmp_path.parent.glob("ethanol*"))


@pytest.mark.parametrize(
    ("content", "limits", "message"),
    [
        (lambda: TABLE * 100, {"max_file_mb": 0.001}, "max_file_mb"),
        (lambda: TABLE + b"310,2\n" * 10, {"max_rows": 5}, "max_rows"),
        (lambda: zipped({"a.csv": TABLE, "b.csv": OTHER}), {"max_archive_members": 1}, "max_archive_members"),
        (lambda: tarred({"a.csv": TABLE * 100}), {"max_expanded_mb": 0.001}, "max_expanded_mb"),
        (lambda: zipped({"a.csv": b" " * 21_000_000}), {}, "max_expansion_ratio"),
        (lambda: gzip.compress(b" " * 21_000_000, 6), {}, "max_expansion_ratio"),
        (lambda: gzip.compress(gzip.compress(gzip.compress(gzip.compress(TABLE)))), {}, "nested more than 3"),
        (lambda: tarred({"a.csv": TABLE})[:-12], {}, "damaged or cut short"),
        (lambda: zipped({"in/a.csv": b"T,P\n1,2"}), {}, "in/a.csv, line 1: 'T' and 'P' have no unit"),
        (lambda: zipped({"a.pdf": b""}), {}, "holds no table"),
    ],
)
def test_limits_and_damage(read_input, content, limits, message):
    with pytest.raises(InputError, match=message):
        read_input(content(), limits=limits)


@pytest.mark.parametrize("name", ["absent.csv", "bad.csv"])
def test_only_an_optional_source_may_fail(tmp_path, name):
    write(tmp_path, {"bad.csv": b"T,P\n1,2"})
    with pytest.raises(InputError, match=name):
        [read_source(found) for found in discover([], configured(tmp_path, f'[[sources]]\npath = "{name}"'))]
    [found] = discover([], configured(tmp_path, f'[[sources]]\npath = "{name}"\noptional = true'))
    source = read_source(found)
    assert source.records_read == 0 and "optional" in source.notices[0] and name in source.notices[0]


@pytest.fixture
def server(monkeypatch):
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.server.requests += 1
            self.send_response({"/busy.csv": 503, "/gone.csv": 404}.get(self.path, 200))
            self.end_headers()
            self.wfile.write(TABLE)

        def log_message(self, *_):
            pass

    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), Handler) as running:
        running.requests = 0
        threading.Thread(target=running.serve_forever, args=(0.01,), daemon=True).start()
        yield running
        running.shutdown()


def remote(server, folder, name, sha256=None, extra=""):
    url, sha256 = f"http://127.0.0.1:{server.server_port}/{name}", sha256 or hashlib.sha256(TABLE).hexdigest()
    return configured(folder, f'cache = "cache"\n[[sources]]\nurl = "{url}"\nsha256 = "{sha256}"\n{extra}')


def test_a_download_is_cached(server, tmp_path):
    for _ in range(2):
        [found] = discover([], remote(server, tmp_path, "water.csv?token=secret"))
    source = read_source(found)
    assert (source.source_id, source.records_read, server.requests) == ("water", 1, 1)
    assert "secret" not in source.location


def test_with_thermoml_downloads_once_and_skips_the_bad_member(scripted_server, cases, tmp_path):
    archive = (cases / "files/one_bad_member.tgz").read_bytes()
    scripted_server.answers.append((200, archive))
    mirror = f'cache = "cache"\n[mirrors.thermoml]\nurl = "{scripted_server.url}/archive.tgz"\n'
    config = configured(tmp_path, f'{mirror}sha256 = "{hashlib.sha256(archive).hexdigest()}"')
    assert discover([], config) == []
    progress = []
    for _ in range(2):
        [found] = discover(
            [], config.with_downloads(["thermoml"]), progress=lambda *told: progress.append(told)
        )
    assert progress == [("archive.tgz", len(archive), len(archive))]
    source = read_source(found)
    assert (source.source_id, source.records_read, source.files_unreadable) == ("thermoml", 3, 1)

    # A mirror that states no hash must hold NIST's own file.
    scripted_server.answers.append((200, archive))
    with pytest.raises(InputError, match=r"but 231161b5\w+ is expected"):
        discover([], configured(tmp_path, mirror).with_downloads(["thermoml"]))
    with pytest.raises(InputError, match="--with takes thermoml, not 'nist'"):
        config.with_downloads(["nist"])


def test_failed_downloads(server, tmp_path):
    with pytest.raises(InputError, match=f"its SHA-256 is {hashlib.sha256(TABLE).hexdigest()}"):
        discover([], remote(server, tmp_path, "water.csv", "0" * 64))
    with pytest.raises(InputError, match="404"):
        discover([], remote(server, tmp_path, "gone.csv"))
    with pytest.raises(InputError, match="max_file_mb"):
        discover([], remote(server, tmp_path, "water.csv", extra="[limits]\nmax_file_mb = 0.00001"))
    assert not list((tmp_path / "cache").iterdir())
    busy = remote(server, tmp_path, "busy.csv", extra="optional = true")
    with pytest.raises(ConnectionError, match="503"):
        discover([], busy, give_up=False)
    assert discover([], busy)[0].files == ()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[[sources]]\npath = "a"\npriorty = 2', r"sources\[1\].priorty'; did you mean 'priority'"),
        ('[[source]]\npath = "a"', "did you mean 'sources'"),
        ('[[sources]]\npath = "a"\norigin = "mesured"', "did you mean 'measured'"),
        ('[[sources]]\npath = "a"\nunits = { temprature = "K" }', "did you mean 'temperature'"),
        (
            '[[sources]]\npath = "a"\nunits = { pressure = "kPs" }',
            r"sources\[1\].units.pressure.*did you mean 'kPa'",
        ),
        ('[[sources]]\npath = "a"\nequation = "Antione"', r"sources\[1\].equation"),
        ('[[sources]]\nurl = "https://example.org/a.csv"', "needs the file's sha256"),
        ("version = 2", "it reads version 1"),
        ("seed = ", "not valid TOML"),
    ],
)
def test_a_typo_in_the_configuration_is_an_error_with_a_suggestion(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        configured(tmp_path, text)
