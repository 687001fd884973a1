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
    "ambiguous_name",
    "warning",
    "The name fits several compounds or names a mixture. The candidates are listed.",
)
UNKNOWN_COMPOUND = Rule(
    "unknown_compound",
    "warning",
    "No table knows the name, so the rows stay under their own id. A similar name is suggested.",
)
DOUBTFUL_STRUCTURE = Rule(
    "doubtful_structure",
    "info",
    "The name, the CAS number and the boiling point do not agree on one structure, and none decides.",
)
SHARED_CAS = Rule(
    "shared_cas",
    "error",
    "The source gives one CAS number to rows with different names and different values.",
)


@dataclass(frozen=True)
class Finding:
    rule: Rule
    message: str
    field: str | None = None
    suggestion: str | None = None


def shared_cas(cas: str, names: int, name: str) -> tuple[str, str, None, None]:
    """The fields of a Finding, as a settled row holds them."""
    message = (
        f"The source gives the CAS number {cas} to {names} names that no table knows, with different values, "
        f"so it cannot be that of {name}."
    )
    return SHARED_CAS.name, message, None, None
