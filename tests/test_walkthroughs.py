"""Runs every command of docs/walkthroughs.md, in order."""

import re
import shlex
import subprocess
from pathlib import Path

import pandas as pd
import pytest

from warehouse.store.connection import read_table

ROOT = Path(__file__).parent.parent


def test_the_walkthroughs_do_what_they_say(tmp_path, monkeypatch, cli, launch, prefect_api):
    page = (ROOT / "docs" / "walkthroughs.md").read_text(encoding="utf-8")
    (_, setup), *blocks = re.findall(r"```(\w+)\n(.*?)```", page, re.DOTALL)
    for name in ("examples", "tests"):
        (tmp_path / name).symlink_to(ROOT / name)
    # The slash makes cp copy the folder, and not the link to it.
    subprocess.run(["sh", "-ec", setup.replace("examples ", "examples/ ")], cwd=tmp_path, check=True)
    tour = tmp_path / "tour"
    monkeypatch.chdir(tour)

    printed = {}
    for language, text in blocks:
        if language == "toml":
            (tour / "decisions.toml").write_text(text)
            continue
        for line in text.splitlines():
            _, command, *arguments = shlex.split(line)
            if command in ("build", "schedule"):
                run = launch(command, *arguments, env=prefect_api, cwd=tour)
                if command == "schedule":
                    assert run.until(lambda run=run: "Ctrl-C stops" in run.err), run.err
                    run.process.terminate()
                assert run.finish() == 0, run.err
            else:
                outcome = cli(command, *arguments)
                assert outcome.status == 0, outcome.err
                printed[line] = outcome.out

    assert any("29cf048c8c3d7286" in out for line, out in printed.items() if "open_anomalies" in line)
    assert read_table(tour / "vaporbase-data", "decisions")["state"].tolist() == ["applied"]
    tc_k = re.search(r"^ +Tc +([\d.]+)", printed["vaporbase show o-xylene"], re.MULTILINE)[1]
    assert float(tc_k) == pytest.approx(630.32, abs=3)  # Without the decision it is an estimate, 14 K lower.
    benzene = pd.read_csv(tour / "antoine.csv").query("name == 'benzene'").iloc[0]
    assert 10 ** (benzene["A"] - benzene["B"] / (80.1 + benzene["C"])) == pytest.approx(760, rel=0.02)
