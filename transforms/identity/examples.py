"""Identifies millions of points by a few of them.

A point's compound follows from how the point spells it, so one example of each spelling is enough. Only where
a spelling is in doubt does every point count, as evidence and as the subject of an anomaly.
"""

from collections.abc import Mapping

import pandas as pd

from schemas.frames import among
from schemas.records import Records
from schemas.tables.records import IDENTIFIER_COLUMNS
from transforms import identity
from transforms.identity.settled import KEY_COLUMNS
from transforms.identity.stage import known_rows
from transforms.naming.names import key_of

_IDENTIFIERS = list(IDENTIFIER_COLUMNS)


def one_of_each_spelling(points: pd.DataFrame) -> pd.DataFrame:
    return points.drop_duplicates(_IDENTIFIERS)


def doubtful_spellings(examples: Records, settled: pd.DataFrame, aliases: Mapping[str, str]) -> pd.Series:
    """Those with a finding or an alias, or with the CAS number of such a one. See `stage.identify`."""
    keys = identity.keys_of(examples.stacked(*_IDENTIFIERS).drop_duplicates())
    known = known_rows(settled)
    plain = known.loc[
        (known["findings"] == "[]") & ~known["is_disputed"] & ~known["is_unvouched"], KEY_COLUMNS
    ]
    is_doubtful = ~among(_spellings(keys), _spellings(plain[plain["boiling_k"] == 0]))
    if aliases:
        is_doubtful |= keys[_IDENTIFIERS].map(key_of).isin(list(map(key_of, aliases))).any(axis=1).to_numpy()
    numbers = keys["reported_cas"][is_doubtful]
    return _spellings(keys[is_doubtful | among(keys["reported_cas"], numbers[numbers != ""])])


def telling_points(doubtful: pd.Series, points: pd.DataFrame) -> pd.DataFrame:
    """Every point of the doubtful spellings, and one of each other."""
    spellings = _spellings(identity.keys_of(points))
    return points[among(spellings, doubtful) | ~spellings.duplicated()]


def with_compound_ids(identified: pd.DataFrame, points: pd.DataFrame) -> pd.DataFrame:
    """The points, given their `telling_points` as `identify` returned them."""
    ids = identified["compound_id"]
    by_spelling = ids.set_axis(_spellings(identity.keys_of(identified)))
    by_spelling = by_spelling[~by_spelling.index.duplicated()]
    of_spelling = by_spelling.reindex(_spellings(identity.keys_of(points))).set_axis(points.index)
    own = ids.set_axis(identified["record_id"]).reindex(points["record_id"]).set_axis(points.index)
    return points.assign(
        compound_id=own.where(among(points["record_id"], identified["record_id"]), of_spelling)
    )


def _spellings(keys: pd.DataFrame) -> pd.Series:
    first, *others = (keys[name] for name in _IDENTIFIERS)
    for other in others:
        first = first + "\x1f" + other
    return first
