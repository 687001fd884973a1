"""The usual reasons for each action, which the app offers by number."""

PRESETS = {
    "keep": (
        "Checked against the original: it is printed so, and is credible.",
        "The other sources are the ones in error.",
        "The compound is unusual, and the rule does not fit it.",
        "The difference is within the uncertainty of the data.",
        "Seen; no better data are at hand.",
    ),
    "reject": (
        "The finding is right.",
        "Better sources contradict it.",
        "A boiling point taken under vacuum.",
        "A decomposition temperature, not a boiling or melting point.",
        "A misprint that cannot be repaired.",
        "It belongs to another compound, which is not known.",
        "An estimate or a placeholder, not a measurement.",
    ),
    "correct": (
        "Corrected from the original publication.",
        "The unit was wrong.",
        "The decimal point slipped.",
        "A sign or a digit was mistyped.",
        "The phase was wrong.",
    ),
    "reassign": (
        "The row was filed under the wrong name or CAS number.",
        "It is an isomer of the compound that it was filed under.",
        "The values were copied from a neighbouring row.",
    ),
    "undo": ("Decided by mistake.", "New evidence.", "The source has been corrected."),
}
