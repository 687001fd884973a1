"""Parquet files. Rows are numbered from 1, as the file has no header line."""

import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from schemas.config import Limits
from schemas.errors import InputError
from transforms.ingest.formats.sheet import Sheet, check_columns, check_rows, sheet_of_columns


def read_parquet(content: bytes, limits: Limits) -> Sheet:
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(io.BytesIO(content))
        check_rows(file.metadata.num_rows, limits)
        check_columns(file.metadata.num_columns)
        table = file.read()
        columns = [
            pa.chunked_array(
                [pa.array([field.name], pa.large_string()), *column.cast(pa.large_string()).chunks]
            )
            for field, column in zip(table.schema, table.columns, strict=True)
            if not pa.types.is_nested(field.type)
        ]
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"the Parquet file is damaged: {error}") from None
    if not columns:
        raise InputError("the Parquet file has no plain columns")
    raw = pc.binary_join_element_wise(*columns, pa.scalar("\t", pa.large_string()), null_handling="replace")
    rows = {"source_row": np.arange(len(raw)), "raw": pd.array(raw, dtype="str"), "width": len(columns)}
    return replace(sheet_of_columns(columns, pd.DataFrame(rows)), typed=True)
