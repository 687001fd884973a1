"""Uses every public call, and holds each answer against the commands and SQL. It needs no checkout.

Usage: python every_call.py WAREHOUSE. A warehouse that does not exist is first built from a few points.
"""

import contextlib
import io
import json
import sys
from pathlib import Path

import numpy as np
import pandas as pd

import vaporbase
from vaporbase.cli.main import main

WAREHOUSE = Path(sys.argv[1])


def command(*arguments):
    """What the command prints. It runs in this process, which has the libraries loaded."""
    sys.argv = ["vaporbase", *arguments, "--warehouse", str(WAREHOUSE)]
    with contextlib.redirect_stdout(io.StringIO()) as printed, contextlib.suppress(SystemExit):
        main()
    return printed.getvalue()


def table(*arguments):
    return pd.read_csv(io.StringIO(command(*arguments, "--format", "csv")))


def agree(ours, *others):
    assert np.size(ours) and np.isfinite(np.asarray(ours, dtype=float)).all()
    for other in others:
        np.testing.assert_allclose(np.asarray(other, dtype=float), np.asarray(ours, dtype=float), rtol=1e-6)


t = np.linspace(290, 375, 10)
lab = pd.DataFrame({"name": "benzene", "T (K)": t, "P (Pa)": 10 ** (8.98523 - 1184.24 / (t - 55.578))})
lab.to_csv("lab.csv", index=False)
wrong = pd.DataFrame({"name": ["benzene"], "Tc (K)": [5620.5]})
wrong.to_csv("wrong.csv", index=False)

with (
    vaporbase.open(WAREHOUSE)
    if WAREHOUSE.exists()
    else vaporbase.build("lab.csv", WAREHOUSE, builtin=False) as data
):
    shown = json.loads(command("show", "benzene", "--at", "330", "--at", "20kPa", "--format", "json"))
    warm, reduced = shown["at"]
    query = """SELECT vapor_pressure('benzene', 330) AS p, stable_pressure('benzene', 330) AS stable,
                      boiling_point('benzene', 2e4) AS t, enthalpy_of_vaporization('benzene', 330) AS h"""
    sql = table("sql", query).iloc[0]
    agree(data.sql(query).iloc[0], sql)
    agree(data.vapor_pressure("benzene", 330), sql["p"], warm["pressure_pa"])
    agree(data.vapor_pressure("benzene", 330, "stable"), sql["stable"])
    agree(data.boiling_point("benzene", 2e4), sql["t"], reduced["temperature_k"])
    agree(data.enthalpy_of_vaporization("benzene", 330), sql["h"], warm["enthalpy_j_mol"])
    agree(data.saturation("benzene", 330).upper_pa, warm["upper_pa"])
    assert data.describe("benzene")["constants"] == shown["constants"]

    names = ["tb_k", "tc_k", "pc_pa", "omega"]
    agree(data.constants("benzene")[names], table("export", "--compound", "benzene").iloc[0][names])
    exported = table("export", "--compound", "benzene", "--range", "20C:90C", "--convention", "log10 mmHg C")
    agree(
        data.antoine("benzene", 293.15, 363.15).converted("log10 mmHg C"), exported.iloc[0][["A", "B", "C"]]
    )

    pressures = data.vapor_pressure("benzene", t)
    agree(pressures, data.predict(lab)["pressure_pa"], table("predict", "lab.csv")["pressure_pa"])
    assert data.check(wrong)["message"].tolist() == table("check", "wrong.csv")["message"].tolist() != []
    compared, comparison = table("fit", "lab.csv", "--compare"), data.compare(lab)
    agree(vaporbase.fit(lab)["b"], comparison.fits["b"], compared.query("table == 'fits'")["b"])
    agree(pressures, comparison.points["recommended_pa"], compared["recommended_pa"].dropna())

    comparison.plot("lab.svg")
    assert "this work" in Path("lab.svg").read_text(encoding="utf-8")
    data.plot("benzene", "call.png")
    command("plot", "benzene", "-o", "command.png")
    assert Path("call.png").read_bytes() == Path("command.png").read_bytes()

print(f"Every call of {vaporbase.__file__} agrees.")
