"""The anomaly rules, by the kind of record. `transforms.screening.stage` runs them."""

import pandas as pd

# Their ratios of constants may lie far from an organic liquid's and still be right.
UNUSUAL_FAMILIES = ("inorganic", "organometallic", "salt", "unknown")


def without_errors(records: pd.DataFrame, *found: pd.DataFrame) -> pd.DataFrame:
    """The records against which none of these anomalies is an error."""
    rejected = pd.concat([anomalies["record_id"][anomalies["severity"] == "error"] for anomalies in found])
    return records[~records["record_id"].isin(rejected)].reset_index(drop=True)
