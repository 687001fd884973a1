import csv
import io
import json
from datetime import date
from decimal import Decimal

import pandas as pd

from warehouse.render.terminal import print_frame, print_rows


def test_csv_keeps_every_digit_and_quotes_text(capsys):
    print_rows(["name", "p"], [('1,2-"di"\nol', 0.1 + 0.2), (None, float("nan"))], "csv")
    rows = list(csv.reader(io.StringIO(capsys.readouterr().out)))
    assert rows == [["name", "p"], ['1,2-"di"\nol', "0.30000000000000004"], ["", ""]]


def test_json_is_strict_and_loses_no_column(capsys):
    print_rows(
        ["x", "x", "y", "z"], [(float("inf"), Decimal("1.5"), [float("nan")], date(2020, 1, 2))], "json"
    )
    assert json.loads(capsys.readouterr().out) == [{"x": None, "x_1": 1.5, "y": [None], "z": "2020-01-02"}]
    print_rows(["x"], [], "json")
    assert json.loads(capsys.readouterr().out) == []


def test_a_table_aligns_and_leaves_text_as_text(capsys):
    print_frame(pd.DataFrame({"name": ["[red]水[/]", "a\x1b[2J"], "pc_pa": [22_064_000.0, None]}))
    assert capsys.readouterr().out.splitlines() == [
        "name           pc_pa",
        "----------  --------",
        "[red]水[/]  22064000",
        "a [2J",
    ]


def test_a_terminal_gets_long_text_folded_and_whole(capsys, monkeypatch):
    monkeypatch.setattr("sys.stdout.isatty", lambda: True)
    monkeypatch.setenv("COLUMNS", "40")
    monkeypatch.setenv("TERM", "dumb")
    print_rows(["n", "message"], [(1, "[bold] " + "word " * 30)])
    out = capsys.readouterr().out
    assert out.count("word") == 30 and "[bold]" in out
    assert max(map(len, out.splitlines())) <= 80
