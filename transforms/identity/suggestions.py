"""The compound that a misspelt name probably means. A suggestion never merges anything."""

import re
from collections import defaultdict
from functools import cache

from rapidfuzz import process
from rapidfuzz.distance import OSA

from transforms.chemistry.formulas import elements_of
from transforms.chemistry.handbooks import handbook_names
from transforms.chemistry.registry import entries
from transforms.identity import lookup
from transforms.identity.catalogue import Compound
from transforms.naming import names
from transforms.naming.names import name_key

_SHORTEST_NAME = 5


def _locants(key: str) -> str:
    """A slip in a digit gives another compound, not a misspelling, so the digits must agree."""
    return re.sub(r"\D", "", key)


@cache
def _known_keys() -> dict[str, list[str]]:
    keys = {names.key_of(name) for listed in handbook_names().values() for name in listed}
    for entry in entries():
        if entry.curated or entry.cas in handbook_names():
            keys.update(name_key(entry.names).split("\t", 15)[:15])
    by_locants = defaultdict(list)
    for key in sorted(keys):
        by_locants[_locants(key)].append(key)
    return dict(by_locants)


@cache
def similar_to(name: str) -> Compound | None:
    """The best-known compound among those whose names are fewest edits away: one, or two in a long name."""
    key = names.key_of(name)
    if len(key) < _SHORTEST_NAME or elements_of(name):
        return None
    choices = _known_keys().get(_locants(key), [])
    near = process.extract(key, choices, scorer=OSA.distance, score_cutoff=1 if len(key) < 10 else 2, limit=8)
    closest = [choice for choice, distance, _ in near if distance == near[0][1]]
    matches = [found[0] for choice in closest if (found := lookup.named(choice))]
    return max(matches, key=lambda match: match.weight).compound if matches else None
