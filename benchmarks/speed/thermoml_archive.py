"""Builds through `--with thermoml` from a mock of NIST's archive, which is served on this machine.

The mock has the original's 11,923 papers, each as XML and as JSON, its two ill-formed files, and its 189 MB.
It holds the benchmark data's 84 real files, and its vapor pressures from other papers. The rest is made-up
data on mixtures, which must be parsed and is then skipped.

Usage: python -m benchmarks.speed.thermoml_archive FOLDER [BUILD OPTIONS]. FOLDER keeps the mock.
"""

import hashlib
import io
import json
import resource
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from pathlib import Path
from threading import Thread
from xml.sax.saxutils import escape

import duckdb
import numpy as np
import pandas as pd

from benchmarks.common.outside import outside_file
from benchmarks.common.thermoml import PRESSURE, TEMPERATURE, read_points
from benchmarks.common.watched import built

PAPERS, BYTES = 11_923, 189e6
ILL_FORMED = ("10.1016/j.fluid.2018.07.020", "10.1016/j.fluid.2018.07.021")
FILE_NAME = "ThermoML.v2020-09-30.tgz"
# Far more than gzip's window holds, so that using them again does not shrink the archive.
_DISTINCT_ROWS = 20_000
_PACKED_BYTES_OF_A_ROW = 60

_VARIABLE = """
      <VariableValue>
        <nVarNumber>{}</nVarNumber>
        <nVarValue>{}</nVarValue>
        <nVarDigits>5</nVarDigits>
      </VariableValue>"""
_ROW = """
    <NumValues>{}
      <PropertyValue>
        <nPropNumber>1</nPropNumber>
        <nPropValue>{}</nPropValue>
        <nPropDigits>5</nPropDigits>
        <CombinedUncertainty>
          <nCombUncertAssessNum>1</nCombUncertAssessNum>
          <nCombExpandUncertValue>{:.2g}</nCombExpandUncertValue>
        </CombinedUncertainty>
      </PropertyValue>
    </NumValues>"""
_NUMBER = "<RegNum><nOrgNum>{}</nOrgNum></RegNum>"
_BLOCK = """
  <PureOrMixtureData>{}
    <Property>
      <nPropNumber>1</nPropNumber>
      <ePropName>Vapor or sublimation pressure, kPa</ePropName>
      <PropPhaseID><ePropPhase>Liquid</ePropPhase></PropPhaseID>
    </Property>
    <Variable><nVarNumber>1</nVarNumber><eTemperature>Temperature, K</eTemperature></Variable>{}
  </PureOrMixtureData>"""
_PAPER = """<?xml version="1.0" encoding="UTF-8"?>
<DataReport xmlns="http://www.iupac.org/namespaces/ThermoML">
  <Citation><sDOI>{}</sDOI></Citation>{}
</DataReport>
"""
_TWIN = '{{"Citation": {{"sDOI": "{}"}}, "Compound": [], "NumValues": [{}]}}'


def _row(variables: tuple[float, ...], value: float) -> str:
    cells = "".join(_VARIABLE.format(number, each) for number, each in enumerate(variables, start=1))
    return _ROW.format(cells, value, abs(value) / 50)


def _json_row(variables: tuple[float, ...], value: float) -> str:
    uncertainty = {"nCombUncertAssessNum": 1, "nCombExpandUncertValue": float(f"{value / 50:.2g}")}
    cells = [
        {"nVarNumber": n, "nVarValue": each, "nVarDigits": 5} for n, each in enumerate(variables, start=1)
    ]
    own = {"nPropNumber": 1, "nPropValue": value, "nPropDigits": 5, "CombinedUncertainty": uncertainty}
    return json.dumps({"VariableValue": cells, "PropertyValue": [own]})


def _block(components: list[int], rows: str) -> str:
    return _BLOCK.format("".join(f"<Component>{_NUMBER.format(n)}</Component>" for n in components), rows)


def _pure_compounds(points: pd.DataFrame) -> str:
    parts = []
    for number, (_, own) in enumerate(points.groupby("InChI"), start=1):
        name, inchi = (escape(str(own[column].iloc[0])) for column in ("name", "InChI"))
        names = f"<sStandardInChI>{inchi}</sStandardInChI><sCommonName>{name}</sCommonName>"
        rows = "".join(_row((t,), p) for t, p in zip(own[TEMPERATURE], own[PRESSURE], strict=True))
        parts += [f"<Compound>{_NUMBER.format(number)}{names}</Compound>", _block([number], rows)]
    return "".join(parts)


def _real_papers() -> Iterator[tuple[str, bytes]]:
    with tarfile.open(outside_file("thermoml_xml.tgz")) as archive:
        for entry in archive:
            if entry.name.endswith(".xml") and (file := archive.extractfile(entry)):
                yield entry.name.removesuffix(".xml"), file.read()


def write_mock(path: Path) -> None:
    random, real = np.random.default_rng(0), dict(_real_papers())
    pure = {str(doi): rows for doi, rows in read_points().groupby("DOI")}
    named = {*real, *pure, *ILL_FORMED}
    dois = sorted(
        [*named, *(f"10.0000/mock.{number}" for number in range(PAPERS - len(named)))], key=_shuffled
    )
    numbers = random.uniform([250, 0, 100, 1], [450, 1, 9000, 2000], (_DISTINCT_ROWS, 4)).round(4).tolist()
    as_xml, as_json = ([write(tuple(n[:3]), n[3]) for n in numbers] for write in (_row, _json_row))
    with path.open("wb") as file, tarfile.open(fileobj=file, mode="w:gz", compresslevel=6) as archive:
        for done, doi in enumerate(dois):
            usual = max(BYTES - file.tell(), 0) / (PAPERS - done) / _PACKED_BYTES_OF_A_ROW
            first = int(random.integers(_DISTINCT_ROWS // 2))
            rows = slice(first, first + int(random.exponential(usual)) + 1)
            body = _pure_compounds(pure[doi]) if doi in pure else ""
            xml = real.get(doi) or _PAPER.format(doi, body + _block([1, 2], "".join(as_xml[rows]))).encode()
            twin = _TWIN.format(doi, ",".join(as_json[rows]))
            if doi in ILL_FORMED:
                xml = xml.replace(b"</Citation>", b"</Citation")
            for ending, content in ((".json", twin.encode()), (".xml", xml)):
                entry = tarfile.TarInfo(doi + ending)
                entry.size = len(content)
                archive.addfile(entry, io.BytesIO(content))
        print(f"The mock unpacks to {archive.offset / 1e9:.1f} GB.")


def _shuffled(doi: str) -> bytes:
    return hashlib.sha256(doi.encode()).digest()


def main(folder: Path, options: list[str]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    if not (mock := folder / FILE_NAME).exists():
        write_mock(unfinished := mock.with_suffix(".part"))
        unfinished.rename(mock)
    with mock.open("rb") as file:
        sha256 = hashlib.file_digest(file, "sha256").hexdigest()
    handler = partial(SimpleHTTPRequestHandler, directory=str(folder))
    with HTTPServer(("127.0.0.1", 0), handler) as server, tempfile.TemporaryDirectory() as project:
        Thread(target=server.serve_forever, daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}/{FILE_NAME}"
        config = f'cache = "downloads"\n[mirrors.thermoml]\nurl = "{url}"\nsha256 = "{sha256}"\n'
        Path(project, "vaporbase.toml").write_text(config)
        run = built("--with", "thermoml", *options, cwd=Path(project))
        server.shutdown()
        print(run.err, run.out, sep="\n")
        with duckdb.connect(Path(project, "vaporbase-data/vaporbase.duckdb"), read_only=True) as database:
            print(database.sql("FROM sources WHERE source_id = 'thermoml'").df().iloc[0].to_dict())
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    print(
        f"{mock.stat().st_size / 1e6:.0f} MB: {run.seconds:.0f} s on the clock, "
        f"{used.ru_utime + used.ru_stime:.0f} s of processor time, {run.peak_gb:.1f} GB at the peak"
    )


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]).absolute(), sys.argv[2:])
