"""Arrays as rows of text, so that a trained model is stored, cached and checked like any table."""

import base64
import io
import zlib

import numpy as np
import pandas as pd

from schemas.tables.priors import PriorArrays


def packed(arrays: dict[str, np.ndarray]) -> pd.DataFrame:
    contents = []
    for array in arrays.values():
        np.save(file := io.BytesIO(), array, allow_pickle=False)
        contents.append(base64.b64encode(zlib.compress(file.getvalue(), 3)).decode())
    return PriorArrays.conform(pd.DataFrame({"name": list(arrays), "content": contents}))


def unpacked(table: pd.DataFrame) -> dict[str, np.ndarray]:
    return {
        name: np.load(io.BytesIO(zlib.decompress(base64.b64decode(content))), allow_pickle=False)
        for name, content in zip(table["name"], table["content"], strict=True)
    }
