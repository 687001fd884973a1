"""What `vaporbase estimate` knows of its compound: the warehouse's rows, or the user's own data."""

import math
from dataclasses import dataclass, field, replace
from pathlib import Path

import pandas as pd

from schemas.errors import InputError
from schemas.records import RECORD_MODELS, Records
from schemas.tables.compounds import Compounds
from schemas.tables.curation import ConsensusConstants
from schemas.vocabulary import ATMOSPHERE_PA
from transforms.chemistry.families import family_of
from transforms.chemistry.structures import Structure, from_inchi, from_smiles
from transforms.methods.base.inputs import INPUT_TABLES
from transforms.methods.descriptors import describe_structures
from transforms.naming import everyday
from warehouse.query.lookup import find_compound, require_compound
from warehouse.query.names import find_by_own_names
from warehouse.render.terminal import warn
from warehouse.store.connection import BuildTables, open_warehouse

_FIT_COLUMNS = ["compound_id", "method", "a", "b", "c", "t_min_k", "t_max_k", "basis"]


@dataclass(frozen=True)
class Given:
    points: Path | None
    antoine: tuple[float, float, float] | None
    convention: str
    tb_k: float | None
    tm_k: float | None
    config: Path | None


@dataclass(frozen=True)
class Subject:
    """`own` has its rows of INPUT_TABLES. `as_stored` says that they are the warehouse's, unchanged.

    `records` are the user's own data.
    """

    own: dict[str, pd.DataFrame]
    as_stored: bool
    records: Records = field(default_factory=Records)

    @property
    def compound_id(self) -> str:
        return str(self.own["compounds"]["compound_id"].iloc[0])


def subject_of(text: str, given: Given, warehouse: Path, tables: BuildTables) -> Subject:
    """The user's data, where there are any, replace the warehouse's curve and constants entirely."""
    if given.points and given.antoine:
        raise InputError("give --points or --antoine, not both")
    compound_id, structure = _identify(text.strip(), warehouse)
    own = {name: tables.of(name, [compound_id]) for name in INPUT_TABLES}
    is_new = own["compounds"].empty
    if not structure and own["compounds"]["structure_doubt"].notna().any():
        doubt = own["compounds"]["structure_doubt"].iloc[0]
        raise InputError(f"the structure of '{text}' is in doubt: {doubt}; give its SMILES")
    if not (is_new or given.points or given.antoine or given.tb_k or given.tm_k):
        return Subject(own, as_stored=True)
    if is_new and structure:
        own["compounds"] = _compound_row(structure)
    if own["molecular_descriptors"].empty:
        own["molecular_descriptors"] = describe_structures(own["compounds"], tables.build.manifest["seed"])
    constants = {"compound_id": compound_id, "tb_k": given.tb_k, "tb_origin": given.tb_k and "measured"}
    own["consensus_constants"] = ConsensusConstants.conform(pd.DataFrame([constants]))
    points = pd.DataFrame()
    if given.points:
        own["antoine_fits"], points = _fitted(given.points, given.config, compound_id)
    elif given.antoine:
        own["antoine_fits"] = _converted(given.antoine, given.convention, compound_id)
    else:
        own["antoine_fits"] = own["antoine_fits"].head(0)
    if is_new:
        own["structure_estimates"] = _from_structure(own["compounds"], tables)
    return Subject(own, False, _as_records(compound_id, given, points, own["antoine_fits"]))


def _from_structure(compounds: pd.DataFrame, tables: BuildTables) -> pd.DataFrame:
    from transforms.estimation.prior.survey import structure_estimates
    from warehouse.query.priors import priors_for

    return structure_estimates(compounds, *priors_for(compounds, tables))


def _as_records(compound_id: str, given: Given, points: pd.DataFrame, fits: pd.DataFrame) -> Records:
    """Without points, the fitted or given Antoine constants stand for the curve."""
    equation = fits[fits["method"] == "ga"].head(int(points.empty))
    constants = pd.DataFrame({"property": ["tb", "tm"], "value": [given.tb_k, given.tm_k]}).dropna()
    frames = {
        "points": points.assign(origin="measured", dataset="yours"),
        "correlations": equation.assign(origin="correlation", equation="antoine", phase="liquid"),
        "constants": constants.assign(origin="measured"),
    }
    about = {"compound_id": compound_id, "source_id": "yours", "source_row": 1, "status": "accepted"}
    return Records(
        *(
            RECORD_MODELS[kind].conform(rows.assign(**about, record_id=kind + rows.index.astype("str")))
            for kind, rows in frames.items()
        )
    )


def _identify(text: str, warehouse: Path) -> tuple[str, Structure | None]:
    """A structure comes before a formula, so CO is methanol. An abbreviation, such as PC, is no structure."""
    meaning = everyday.meaning_of(text)
    structure = from_inchi(text) if text.startswith("InChI=") else from_smiles(text)
    with open_warehouse(warehouse) as database:
        if structure and not (isinstance(meaning, everyday.Meaning) and meaning.is_abbreviation):
            if meaning:
                other = (
                    f"for {meaning.name}, give its name"
                    if isinstance(meaning, everyday.Meaning)
                    else f"as a name it {meaning}"
                )
                warn(f"{text} is read as the SMILES of {structure.formula}; {other}")
            held = find_by_own_names(database, [structure.inchikey])[structure.inchikey]
            return held or find_compound(database, structure.inchi) or structure.inchikey, structure
        if found := find_compound(database, text):
            return found, None
        if spelled := _structure_called(text):
            return spelled.inchikey, spelled
        try:
            return require_compound(database, text), None
        except InputError as error:
            raise InputError(f"not a valid SMILES or InChI, and {error}") from error


def _structure_called(text: str) -> Structure | None:
    """That of a compound which the warehouse lacks, if the name leaves no doubt."""
    from transforms.identity import resolve_text

    found = resolve_text([text.encode(errors="replace").decode()]).fillna("").iloc[0]
    if not found["smiles"] or found["note"]:
        return None
    warn(f"{text} is taken as {found['name']}, which the warehouse lacks")
    return from_smiles(found["smiles"])


def _compound_row(structure: Structure) -> pd.DataFrame:
    row = {
        **vars(structure),
        "compound_id": structure.inchikey,
        "name": structure.smiles,
        "molar_mass_g_mol": structure.molar_mass,
        "family": family_of(structure.smiles),
    }
    return Compounds.conform(pd.DataFrame([row]))


def _fitted(path: Path, config: Path | None, compound_id: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The fit and the points of the file's only liquid, or else of this compound among several."""
    from transforms.antoine.sources import fit_sources
    from transforms.ingest.config import load_config
    from transforms.ingest.files import read_file
    from vaporbase.api.fit_warnings import warn_of_problems

    settings = load_config(config)
    sources = read_file(path, settings)
    result = fit_sources(sources, settings.aliases, settings.seed)
    fits = result.fits[result.fits["phase"] == "liquid"]
    names = pd.concat([fits, result.unfitted]).drop_duplicates("compound_id").set_index("compound_id")["name"]
    if len(names) > 1:
        if compound_id not in names.index:
            raise InputError(f"holds {len(names)} compounds, and none is the one to estimate", path)
        fits, unfitted, off_curve, doubts, points = (
            rows[rows["compound_id"] == compound_id]
            for rows in (fits, result.unfitted, result.off_curve, result.identity_doubts, result.points)
        )
        result = replace(
            result, unfitted=unfitted, off_curve=off_curve, identity_doubts=doubts, points=points
        )
    elif len(names) and names.index[0] != compound_id and not names.index[0].startswith("name:"):
        warn(f"{path} is taken to be about this compound, though it names {names.iloc[0]}")
    warn_of_problems(sources, result, warn)
    if fits.empty:
        raise InputError(
            "its liquid vapor pressures allow no Antoine fit; for one boiling point, use --tb", path
        )
    return fits.assign(compound_id=compound_id)[_FIT_COLUMNS], result.points


def _converted(constants: tuple[float, float, float], convention: str, compound_id: str) -> pd.DataFrame:
    from transforms.ingest.text.conventions import parse_convention

    form = parse_convention(convention)
    if form.equation != "antoine":
        raise InputError(f"--convention must describe an Antoine equation, not {form}")
    if not all(map(math.isfinite, constants)):
        raise InputError("the constants of --antoine must be finite")
    a, b, c = map(float, form.to_si(*constants))
    room = a - math.log10(ATMOSPHERE_PA)
    if not (b > 0 and room > 0 and b / room > c):
        raise InputError(f"as {form}, these Antoine constants have no boiling point; check --convention")
    row = compound_id, "ga", a, b, c, math.nan, math.nan, "correlation"
    return pd.DataFrame([row], columns=_FIT_COLUMNS)
