"""What can be wrong with the way a row names its compound."""

from dataclasses import dataclass

from transforms.common.anomalies import Rule

INVALID_CAS = Rule("invalid_cas", "warning", "The CAS number is malformed or fails its check digit.")
CAS_AS_DATE = Rule("cas_as_date", "info", "A spreadsheet turned the CAS number into a date; it was restored.")
UNREADABLE_STRUCTURE = Rule(
    "unreadable_structure", "warning", "The InChI, InChIKey or SMILES cannot be read."
)
IDENTIFIER_CONFLICT = Rule(
    "identifier_conflict",
    "error",
    "The row's identifiers clearly belong to different compounds, and no majority settles which is meant.",
)
IDENTIFIER_MISMATCH = Rule(
    "identifier_mismatch",
    "warning",
    "One identifier points to another compound or isomer, but the rest of the row outweighs it.",
)
FORMULA_MISMATCH = Rule("formula_mismatch", "warning", "The formula is not that of the compound named.")
AMBIGUOUS_NAME = Rule(
    "ambiguous_name", "warning", "The name fits several compounds; the likeliest was taken."
)
UNKNOWN_COMPOUND = Rule(
    "unknown_compound",
    "warning",
    "No table knows the name, so the rows stay under their own id. A similar name is suggested.",
)


@dataclass(frozen=True)
class Finding:
    rule: Rule
    message: str
    field: str | None = None
    suggestion: str | None = None
