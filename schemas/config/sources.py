"""The sections of vaporbase.toml that say what to read and how."""

import codecs
from typing import Literal, Self

from pydantic import BaseModel, ConfigDict, Field, field_validator, model_validator

# What a column can mean. `columns` and `units` in a source's settings take these as keys.
IDENTIFIER_ROLES = ("name", "cas", "inchi", "inchikey", "smiles", "formula")
CONSTANT_ROLES = ("tb", "tc", "pc", "vc", "rhoc", "omega", "tm", "tt", "pt", "hvap", "hsub", "hfus")
COEFFICIENT_ROLES = ("a", "b", "c", "d", "e", "f", "g", "n", "t0", "t_min", "t_max", "t_range")
ROLES = (
    *IDENTIFIER_ROLES,
    *("temperature", "pressure", "uncertainty", "phase", "reference", "dataset", "method", "origin"),
    *("property", "value", "unit", "temperature_unit", "pressure_unit", "equation"),
    *CONSTANT_ROLES,
    *COEFFICIENT_ROLES,
)
URL_PATTERN = r"^https?://\S+$"
SHA256_PATTERN = r"^[0-9a-fA-F]{64}$"


class _Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class Limits(_Section):
    """Input beyond these is refused."""

    max_file_mb: float = Field(default=4_000, gt=0, description="The size of one file or archive member.")
    max_rows: int = Field(default=20_000_000, ge=1, description="The rows of one table.")
    max_expanded_mb: float = Field(
        default=50_000, gt=0, description="The content of one archive or workbook."
    )
    max_expansion_ratio: float = Field(
        default=200, ge=1, description="That content over the archive's own size."
    )
    max_archive_members: int = Field(default=500_000, ge=1, description="The files in one archive.")
    max_xml_depth: int = Field(default=64, ge=1, le=256, description="How deep XML elements may nest.")


class SourceSettings(_Section):
    """One `[[sources]]` entry. Whatever it does not state is taken from the file."""

    path: str | None = Field(
        default=None, min_length=1, description="A file, folder, archive or glob pattern."
    )
    url: str | None = Field(default=None, pattern=URL_PATTERN, description="A file to download.")
    sha256: str | None = Field(default=None, pattern=SHA256_PATTERN, description="The file's SHA-256.")
    id: str | None = Field(
        default=None, min_length=1, description="Its `source_id`. Default: the file's stem."
    )
    optional: bool = Field(
        default=False, description="Whether a build goes on when it is absent or unreadable."
    )
    citation: str | None = Field(default=None, description="How to credit it.")
    licence: str | None = Field(default=None, description="Its terms of use.")
    origin: Literal["measured", "compiled", "correlation", "estimated"] | None = Field(
        default=None, description="The origin of values that state none."
    )
    priority: float = Field(
        default=1, gt=0, allow_inf_nan=False, description="The factor on its records' weight."
    )
    compound: str | None = Field(
        default=None, min_length=1, description="The compound of a table that names none."
    )
    phase: Literal["liquid", "solid"] | None = Field(
        default=None, description="The phase of rows that state none."
    )
    equation: str | None = Field(default=None, description="The equation and convention of its coefficients.")
    columns: dict[str, str] = Field(
        default={}, description="For a role, the heading of the column that has it."
    )
    units: dict[str, str] = Field(default={}, description="For a role, the unit of its column.")
    ignore: tuple[str, ...] = Field(default=(), description="Headings of columns to leave unread.")
    sheets: tuple[str, ...] = Field(
        default=(), description="The sheets to read. Default: all that hold a table."
    )
    header_row: int | None = Field(default=None, ge=1, description="The line or row that holds the headings.")
    encoding: str | None = Field(default=None, description="The text encoding, such as cp1252 or shift_jis.")
    delimiter: str | None = Field(
        default=None, min_length=1, max_length=1, description="What separates cells."
    )
    decimal: Literal[".", ","] | None = Field(default=None, description="The decimal mark.")

    def updated(self, options: "SourceSettings") -> Self:
        """These settings, with whatever `options` states in their place."""
        stated = options.model_dump(exclude_unset=True)
        by_role = {key: getattr(self, key) | stated[key] for key in ("columns", "units") if key in stated}
        return self.model_copy(update=stated | by_role)

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str) -> str:
        try:
            "".encode(codecs.lookup(name).name)
        except LookupError:
            raise ValueError(f"'{name}' is not a text encoding") from None
        return name

    @field_validator("columns", "units")
    @classmethod
    def _known_roles(cls, by_role: dict[str, str]) -> dict[str, str]:
        from difflib import get_close_matches

        for role in by_role:
            if role.lower() not in ROLES:
                close = get_close_matches(role.lower(), ROLES, 1) or [
                    r for r in ROLES if r.startswith(role.lower())
                ]
                hint = f"did you mean '{close[0]}'?" if close else f"the roles are {', '.join(ROLES)}"
                raise ValueError(f"'{role}' is not a role; {hint}")
        return {role.lower(): text for role, text in by_role.items()}

    @model_validator(mode="after")
    def _one_place(self) -> Self:
        if self.path and self.url:
            raise ValueError("give either path or url, not both")
        if self.url and not self.sha256:
            raise ValueError("a url needs the file's sha256")
        return self
