"""The fast way through the body of a large delimited file whose lines are all alike."""

import io

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from schemas.config import Limits
from transforms.ingest.formats.sheet import Sheet, check_rows, sheet_of_columns


def with_regular_rows(
    head: Sheet, rest: str, first_line: int, delimiter: str, limits: Limits
) -> Sheet | None:
    """`head` and then the rows of `rest`; None unless each line is one row as wide as the last of `head`."""
    content, width = rest.rstrip("\r\n").encode().replace(b"\r\n", b"\n"), int(head.rows["width"].iloc[-1])
    count = content.count(b"\n") + 1
    check_rows(len(head) + count, limits)
    # Arrow would keep the quotes of a cell that starts with a blank.
    if (
        b"\r" in content
        or content.count(b'"') % 2
        or (f"{delimiter} ".encode() in content and b' "' in content)
    ):
        return None
    names = [str(number) for number in range(width)]
    try:
        table = pyarrow.csv.read_csv(
            io.BytesIO(content),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False),
            pyarrow.csv.ParseOptions(delimiter=delimiter, newlines_in_values=True, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.large_string())),
        )
    except (pa.ArrowException, ValueError):
        return None
    if len(table) != count:
        return None
    raw = pc.split_pattern(pa.array([content], pa.large_binary()), "\n").flatten().cast(pa.large_string())
    rows = pd.DataFrame(
        {"source_row": np.arange(count) + first_line, "raw": pd.array(raw, dtype="str"), "width": width}
    )
    body = sheet_of_columns(table.columns, rows)
    cells = body.cells.reindex(columns=head.cells.columns, fill_value="").astype("str")
    return Sheet(
        pd.concat([head.cells, cells], ignore_index=True), pd.concat([head.rows, rows], ignore_index=True)
    )
