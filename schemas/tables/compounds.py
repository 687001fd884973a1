"""The compounds, and every identifier that leads to one."""

from typing import ClassVar

from schemas.table import Table, column

SYNONYM_KINDS = ("name", "cas", "inchi", "inchikey", "smiles", "formula", "former_id")


class Compounds(Table):
    """One row per compound. Enantiomers share a row; cis/trans isomers and isotopologues do not."""

    compound_id: str = column(
        "The InChIKey, or else cas:NUMBER or name:NAME. The same from build to build.", unique=True
    )
    name: str = column("A readable name. Look compounds up in `compound_synonyms`.")
    cas: str = column("CAS Registry Number.", nullable=True)
    inchikey: str = column("Standard InChIKey.", nullable=True)
    inchi: str = column("Standard InChI.", nullable=True)
    smiles: str = column("Canonical SMILES, as RDKit writes it.", nullable=True)
    formula: str = column("Molecular formula.", nullable=True)
    molar_mass_g_mol: float = column("Molar mass.", "g/mol", nullable=True, gt=0)
    family: str = column("The chemical family, from the structure; unknown where there is none.")
    structure_doubt: str = column(
        "Why the structure may not be this compound's; null if nothing speaks against it. "
        "A doubtful structure is not used for estimates.",
        nullable=True,
    )

    class Config:
        name = "compounds"
        metadata: ClassVar = {"order": ["compound_id"]}


class CompoundSynonyms(Table):
    """Names and identifiers, each of which leads to one compound. Compare names in lower case."""

    compound_id: str = column("The compound, in `compounds`.")
    synonym: str = column("The name or identifier.")
    kind: str = column(
        "name, cas, inchi, inchikey, smiles, formula or former_id (an id of an earlier release). "
        "Letter case matters in smiles and formula.",
        isin=SYNONYM_KINDS,
    )
    search_key: str = column("Internal: the synonym as `find_compound` compares it.", nullable=True)

    class Config:
        name = "compound_synonyms"
        # By key, so that a look-up reads one group of the Parquet file's rows.
        metadata: ClassVar = {"order": ["search_key", "compound_id", "kind", "synonym"]}
