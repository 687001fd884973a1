"""Closed vocabularies and physical constants shared by every layer."""

ATMOSPHERE_PA = 101_325.0
MMHG_PA = ATMOSPHERE_PA / 760
ZERO_CELSIUS_K = 273.15
ROOM_TEMPERATURE_K = 298.15
GAS_CONSTANT = 8.314462618

# Most to least trusted.
ORIGINS = ("measured", "compiled", "correlation", "estimated")
STATUSES = ("accepted", "rejected")
PHASES = ("liquid", "solid")
PHASE_BASES = ("stated", "assumed", "inferred")
SEVERITIES = ("error", "warning", "info")
# A decision that would move a value by less is hardly worth a steward's minute.
NOTABLE_EFFECT_PCT = 1.0
VERDICTS = ("measured", "estimated", "undetermined")
EVALUATIONS = ("in_sample", "cross_validated", "published_coefficients")

PROPERTY_UNITS = {
    "tb": "K",
    "tc": "K",
    "pc": "Pa",
    "vc": "m3/mol",
    "omega": "",
    "tm": "K",
    "tt": "K",
    "pt": "Pa",
    "hvap": "J/mol",
    "hsub": "J/mol",
    "hfus": "J/mol",
}
PROPERTY_LABELS = {
    "tb": "Tb",
    "tc": "Tc",
    "pc": "Pc",
    "vc": "Vc",
    "omega": "ω",
    "tm": "Tm",
    "tt": "Tt",
    "pt": "Pt",
    "hvap": "ΔHvap",
    "hsub": "ΔHsub",
    "hfus": "ΔHfus",
}
# Of vaporization, sublimation and fusion.
ENTHALPIES = ("hvap", "hsub", "hfus")
# The properties that get a recommended value, and the column that holds it.
RECOMMENDED_COLUMNS = {"tb": "tb_k", "tc": "tc_k", "pc": "pc_pa", "vc": "vc_m3_mol", "omega": "omega"}

# Stored coefficients always take T in K and give P in Pa.
EQUATIONS = {
    "antoine": "log10 P = a - b/(T + c)",
    "antoine_extended": "log10 P = a - b/(T + c) + 0.43429 x^d + e x^8 + f x^12, x = max(0, (T - t0)/Tc)",
    "wagner_36": "ln(P/Pc) = (a τ + b τ^1.5 + c τ^3 + d τ^6) Tc/T, τ = 1 - T/Tc",
    "wagner_255": "ln(P/Pc) = (a τ + b τ^1.5 + c τ^2.5 + d τ^5) Tc/T, τ = 1 - T/Tc",
    "dippr101": "ln P = a + b/T + c ln T + d T^e",
    "aspen_plxant": "ln P = a + b/(T + c) + d T + e ln T + f T^g",
}
EQUATION_COEFFICIENTS = {
    "antoine": ("a", "b", "c"),
    "antoine_extended": ("a", "b", "c", "d", "e", "f", "t0_k", "tc_k"),
    "wagner_36": ("a", "b", "c", "d", "tc_k", "pc_pa"),
    "wagner_255": ("a", "b", "c", "d", "tc_k", "pc_pa"),
    "dippr101": ("a", "b", "c", "d", "e"),
    "aspen_plxant": ("a", "b", "c", "d", "e", "f", "g"),
}
