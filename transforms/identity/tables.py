"""The `compounds` and `compound_synonyms` tables, from settled rows. Neither needs the registry."""

import json
from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import chain

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from schemas.frames import among
from schemas.tables import sort_order
from schemas.tables.compounds import Compounds, CompoundSynonyms
from transforms.identity.settled import Claim, Rank
from transforms.naming import everyday
from transforms.naming.names import key_of
from transforms.naming.search_keys import search_keys

_CLAIM_COLUMNS = ["compound_id", "rank", "kind", "synonym"]
_ISOMER_KINDS = ("inchi", "inchikey", "smiles")


def compounds_table(settled: pd.DataFrame) -> pd.DataFrame:
    """One compound per id. Rows may describe a compound differently, in any order: the best known speaks."""
    views = settled.dropna(subset="compound_id")
    views = views.assign(
        fame=-views["fame"], length=views["name"].str.len(), is_bare=views["name"] == views["smiles"]
    )
    order = ["fame", "is_bare", "length", "name", "cas", "smiles", "formula", "structure_doubt"]
    _, *columns = Compounds.column_types()
    views = _sorted(views[["compound_id", *order[:3], *columns]], ["compound_id", *order])
    is_drawn = views["smiles"].notna()
    views = views.assign(
        family=views["family"].where(is_drawn), is_sure=is_drawn & views["structure_doubt"].isna()
    )
    # Each column's first value that is not null. Arrow finds it many times faster than pandas.
    by_id = pa.Table.from_pandas(views, preserve_index=False).group_by("compound_id", use_threads=False)
    merged = by_id.aggregate([*((name, "first") for name in columns), ("is_sure", "any")])
    merged = (
        merged.sort_by("compound_id").to_pandas().rename(columns=lambda name: name.removesuffix("_first"))
    )
    # One row that is sure of the structure outweighs those that are not.
    doubt = merged["structure_doubt"].mask(merged["is_sure_any"])
    return Compounds.conform(merged.assign(family=merged["family"].fillna("unknown"), structure_doubt=doubt))


def synonyms_table(
    settled: pd.DataFrame, compounds: pd.DataFrame, aliases: Mapping[str, str], former_ids: Mapping[str, str]
) -> pd.DataFrame:
    """Every identifier, given to the compound with the best claim to it. Both mappings lead to ids."""
    views = settled.dropna(subset="compound_id")
    given = [(target, Rank.ALIAS, "name", alias) for alias, target in aliases.items()]
    ids = set(compounds["compound_id"].tolist())
    given += [(new, Rank.OWN, "former_id", old) for old, new in former_ids.items() if old not in ids]
    claims = pd.concat(
        [_claims(views, "known_as"), _claims(views, "reported_as"), _frame(given)], ignore_index=True
    )
    own = compounds.melt("compound_id", _ISOMER_KINDS, "kind", "synonym").dropna().assign(rank=Rank.OWN)
    claims = pd.concat(
        [claims[among(claims["compound_id"], compounds["compound_id"])], own], ignore_index=True
    )
    fame = views.groupby("compound_id")["fame"].max()
    claims = claims.assign(search_key=search_keys(claims["synonym"]))
    claims = _without_shared_formulas(_without_everyday_spellings(claims, compounds), compounds)
    usual = _everyday_claims(_best(claims[claims["kind"] == "cas"], fame), compounds, aliases)
    claims = pd.concat([claims, usual.assign(search_key=search_keys(usual["synonym"]))], ignore_index=True)
    claims = _best(_without_folded_formulas(claims), fame)
    return CompoundSynonyms.conform(_sorted(claims, sort_order(CompoundSynonyms)))


def _frame(claims: Iterable[tuple[str, *Claim]]) -> pd.DataFrame:
    types = dict.fromkeys(_CLAIM_COLUMNS, "str") | {"rank": "int64"}
    return pd.DataFrame(claims, columns=_CLAIM_COLUMNS).astype(types)


def _claims(views: pd.DataFrame, column: str) -> pd.DataFrame:
    distinct = views[["compound_id", column]].drop_duplicates()
    lists = json.loads(f"[{','.join(distinct[column].tolist())}]")
    cells = list(chain.from_iterable(chain.from_iterable(lists)))
    return pd.DataFrame(
        {
            "compound_id": distinct["compound_id"].array.repeat(np.array([*map(len, lists)], np.intp)),
            "rank": np.array(cells[::3], np.int64),
            "kind": pd.array(pa.array(cells[1::3], pa.large_string()), "str"),
            "synonym": pd.array(pa.array(cells[2::3], pa.large_string()), "str"),
        }
    )


def _best(claims: pd.DataFrame, fame: pd.Series) -> pd.DataFrame:
    folded = claims["synonym"].str.lower().where(claims["kind"] == "name", claims["synonym"])
    claims = claims.assign(spelling=pd.factorize(claims["kind"] + " " + folded)[0])
    is_contested = claims["spelling"].duplicated(keep=False)
    rivals = claims[is_contested]
    rivals = rivals.assign(
        obscurity=-fame.reindex(rivals["compound_id"]).to_numpy(),
        is_second=rivals["compound_id"].str.contains(":"),
    )
    winners = _sorted(rivals, ["rank", "is_second", "obscurity", "compound_id", "synonym"]).drop_duplicates(
        "spelling"
    )
    return pd.concat([claims[~is_contested], winners], ignore_index=True)[[*_CLAIM_COLUMNS, "search_key"]]


def _sorted(frame: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    """Arrow sorts text several times faster than pandas."""
    keys = pa.Table.from_pandas(frame[columns], preserve_index=False)
    return frame.take(pc.sort_indices(keys, [(name, "ascending") for name in columns]).to_numpy())


def _without_everyday_spellings(claims: pd.DataFrame, compounds: pd.DataFrame) -> pd.DataFrame:
    """An everyday spelling keeps its meaning, unless an alias or a user's own mixture takes it."""
    listed = list(everyday.spellings())
    keys = {key_of(text) for kind, text, _ in listed if kind == "name"}
    exact = {text for kind, text, _ in listed if kind == "formula"}
    is_taken = claims["synonym"].isin(exact) | claims["search_key"].isin(keys)
    is_taken &= claims["kind"] != "former_id"
    # The SMILES CO gives way to the formula. The SMILES CCO does not give way to a name in other letters.
    is_taken &= ~claims["kind"].isin(["smiles", "formula"]) | claims["synonym"].isin(
        {text for _, text, _ in listed}
    )
    is_undrawn = among(claims["compound_id"], compounds["compound_id"][compounds["smiles"].isna()])
    return claims[~is_taken | (claims["rank"] == Rank.ALIAS) | (is_undrawn & (claims["rank"] == Rank.OWN))]


def _without_shared_formulas(claims: pd.DataFrame, compounds: pd.DataFrame) -> pd.DataFrame:
    """A formula names a compound only if no isomer has it too. Crystal forms are no isomers."""
    is_formula = claims["kind"] == "formula"
    formulas = claims[is_formula]
    structure = (
        formulas["compound_id"]
        .map(compounds.set_index("compound_id")["inchikey"])
        .fillna(formulas["compound_id"])
    )
    unique = formulas[structure.groupby(formulas["synonym"]).transform("nunique") == 1]
    # People also type hcl and co2. Without a digit or a third letter, case is all that tells Co from CO.
    lower = unique.assign(kind="name", synonym=unique["synonym"].str.lower(), rank=Rank.FORMULA)
    lower = lower[lower["synonym"].str.fullmatch(r"[a-z]+\d.{0,6}|[a-z]{3,4}")]
    lower = lower[structure[lower.index].groupby(lower["synonym"]).transform("nunique") == 1]
    return pd.concat([claims[~is_formula], unique, lower], ignore_index=True)


def _without_folded_formulas(claims: pd.DataFrame) -> pd.DataFrame:
    """A name matches in any case, so Hf must not be a name of hafnium: `hf` may well mean HF."""
    listed = {text for kind, text, _ in everyday.spellings() if kind == "formula"}
    formulas = claims[claims["kind"] == "formula"]
    cases = Counter(map(str.lower, {*formulas["synonym"].tolist(), *listed}))
    contested = formulas[formulas["search_key"].isin([key for key, count in cases.items() if count > 1])]
    names = claims[claims["search_key"].isin(contested["search_key"])].query("kind == 'name'")
    names = names[names["rank"] > Rank.EVERYDAY].reset_index()
    return claims.drop(names.merge(contested[["compound_id", "search_key"]])["index"].unique())


def _everyday_claims(numbers: pd.DataFrame, compounds: pd.DataFrame, aliases: Iterable[str]) -> pd.DataFrame:
    by_cas = dict(zip(numbers["synonym"].tolist(), numbers["compound_id"].tolist(), strict=True))
    by_name = dict(zip(compounds["name"].tolist(), compounds["compound_id"].tolist(), strict=True))
    aliased = set(map(key_of, aliases))
    return _frame(
        (compound_id, Rank.EVERYDAY, kind, text)
        for kind, text, meaning in everyday.spellings()
        if isinstance(meaning, everyday.Meaning) and key_of(text) not in aliased
        if (compound_id := by_cas.get(meaning.cas) or by_name.get(meaning.name))
    )
