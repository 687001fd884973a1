"""Whether `show`, `predict` and SQL all find the compound that an engineer means."""

from collections import Counter
from pathlib import Path

import pandas as pd
import typer

import vaporbase
from vaporbase.cli.options import WarehouseOption
from warehouse.store.builds import DEFAULT_WAREHOUSE

NAMES = Path(__file__).with_name("typed_names.csv")


def _shown(data: vaporbase.Warehouse, text: str) -> str | None:
    try:
        return data.describe(text)["compound_id"]
    except vaporbase.InputError:
        return None


def main(warehouse: WarehouseOption = DEFAULT_WAREHOUSE) -> None:
    """The right compound is the one that `predict` finds for the CAS number."""
    data, names = vaporbase.open(warehouse), pd.read_csv(NAMES)
    predicted, right = (
        data.predict(pd.DataFrame({"name": names[column], "T (K)": 300}))["compound_id"]
        for column in ("typed", "CAS")
    )
    in_sql = data.sql(
        "SELECT text, find_compound(text) AS id FROM (SELECT unnest(?) AS text)", [names["typed"].tolist()]
    ).set_index("text")["id"]
    outcomes: Counter[str] = Counter()
    for text, meant, of_predict in zip(names["typed"], right, predicted, strict=True):
        answers = [_shown(data, text), of_predict, in_sql[text]]
        found = [answer for answer in answers if pd.notna(answer)]
        outcome = "another compound" if set(found) - {meant} else "right" if found == answers else "not found"
        outcomes[outcome] += 1
        if outcome != "right":
            print(f"{text}: {outcome}; show, predict and SQL give {answers}")
    print(f"Of {len(names)} names:", dict(outcomes))


if __name__ == "__main__":
    typer.run(main)
