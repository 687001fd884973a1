"""The tables of `chemicals` that vaporbase reads.

Its tables of predictions are left out on purpose, and so is CAS Common Chemistry, whose licence forbids
commercial use.
"""

from transforms.ingest.builtin.tables import ChemicalsTable, Coefficients, Enthalpy

_CRITICAL = {"tc": "Tc", "pc": "Pc", "vc": "Vc"}
_BOILING_AND_MELTING = {"tb": "Tb", "tm": "Tm"}
_RANGE = {"t_min_k": "Tmin", "t_max_k": "Tmax"}
_ABC = {"a": "A", "b": "B", "c": "C"}
_ANTOINE = _ABC | _RANGE
_WAGNER = _ABC | {"d": "D", "tc_k": "Tc", "pc_pa": "Pc"}

_CRC = "Haynes, Bruno and Lide, CRC Handbook of Chemistry and Physics, 95th ed. (2014)"
_POLING = "Poling, Prausnitz and O'Connell, The Properties of Gases and Liquids, 5th ed. (2000)"
_YAWS = "Yaws, Thermophysical Properties of Chemicals and Hydrocarbons, 2nd ed. (2014)"
_LANDOLT = "Hall and Dykyj, Vapor Pressure and Antoine Constants, Landolt-Börnstein IV/20 (1999-2001)"
_ALCOCK = "Alcock, Itkin and Horrigan, Can. Metall. Q. 23, 309 (1984)"
VDI_CITATION = "VDI Heat Atlas, 2nd ed. (2010)"

PRIMARY_TABLES = (
    ChemicalsTable(
        "iupac",
        "Critical Properties/IUPACOrganicCriticalProps.tsv",
        "measured",
        "Ambrose, Tsonopoulos, Marsh and others, Vapor-Liquid Critical Properties of Elements and "
        "Compounds 1-12, J. Chem. Eng. Data (1995-2015)",
        _CRITICAL,
    ),
    ChemicalsTable(
        "mathews",
        "Critical Properties/Mathews1972InorganicCriticalProps.tsv",
        "measured",
        "Mathews, Critical Constants of Inorganic Substances, Chem. Rev. 72, 71 (1972)",
        _CRITICAL,
    ),
    ChemicalsTable("crc", "Critical Properties/CRCCriticalOrganics.tsv", "compiled", _CRC, _CRITICAL),
    ChemicalsTable(
        "psrk",
        "Critical Properties/Appendix to PSRK Revision 4.tsv",
        "compiled",
        "Horstmann, Jabłoniec, Krafczyk, Fischer and Gmehling, Fluid Phase Equilib. 227, 157 (2005)",
        _CRITICAL | {"omega": "omega"},
    ),
    ChemicalsTable(
        "pina_martinez",
        "Critical Properties/DIPPRPinaMartines.tsv",
        "compiled",
        "Piña-Martinez, Privat and Jaubert, AIChE J., doi:10.1002/aic.17518",
        _CRITICAL,
    ),
    ChemicalsTable(
        "passut_danner",
        "Critical Properties/PassutDanner1973.tsv",
        "compiled",
        "Passut and Danner, Ind. Eng. Chem. Process Des. Dev. 12, 365 (1973)",
        {"tc": "Tc", "pc": "Pc", "omega": "omega"},
    ),
    ChemicalsTable(
        "yaws", "Critical Properties/Yaws Collection.tsv", "compiled", _YAWS, _CRITICAL | {"omega": "omega"}
    ),
    ChemicalsTable(
        "heos",
        "Misc/heos_constants.tsv",
        "correlation",
        "Reference equations of state in REFPROP: Huber, Lemmon, Bell and McLinden, "
        "Ind. Eng. Chem. Res. 61, 15449 (2022)",
        _CRITICAL | {"tb": "Tb", "tt": "Tt", "pt": "Pt", "omega": "omega"},
    ),
    ChemicalsTable(
        "poling_antoine",
        "Vapor Pressure/Antoine Collection Poling.tsv",
        "correlation",
        _POLING,
        coefficients=Coefficients("antoine", _ANTOINE),
    ),
    ChemicalsTable(
        "poling_antoine_extended",
        "Vapor Pressure/Antoine Extended Collection Poling.tsv",
        "correlation",
        _POLING,
        coefficients=Coefficients(
            "antoine_extended", _ANTOINE | {"d": "n", "e": "E", "f": "F", "t0_k": "to", "tc_k": "Tc"}
        ),
    ),
    ChemicalsTable(
        "poling_wagner",
        "Vapor Pressure/Wagner Collection Poling.tsv",
        "correlation",
        _POLING,
        coefficients=Coefficients("wagner_255", _WAGNER | _RANGE),
    ),
    ChemicalsTable(
        "mcgarry",
        "Vapor Pressure/Wagner Original McGarry.tsv",
        "correlation",
        "McGarry, Ind. Eng. Chem. Process Des. Dev. 22, 313 (1983)",
        coefficients=Coefficients("wagner_36", _WAGNER | {"t_min_k": "Tmin", "t_max_k": "Tc"}),
    ),
    ChemicalsTable(
        "vdi_ppds",
        "Vapor Pressure/VDI PPDS Boiling temperatures at different pressures.tsv",
        "correlation",
        VDI_CITATION,
        coefficients=Coefficients("wagner_255", _WAGNER | {"t_min_k": "Tm", "t_max_k": "Tc"}),
    ),
    ChemicalsTable(
        "perry",
        "Vapor Pressure/Table 2-8 Vapor Pressure of Inorganic and Organic Liquids.tsv",
        "correlation",
        "Green and Perry, Perry's Chemical Engineers' Handbook, 8th ed. (2007), Table 2-8",
        coefficients=Coefficients(
            "dippr101", {"a": "C1", "b": "C2", "c": "C3", "d": "C4", "e": "C5"} | _RANGE
        ),
    ),
    ChemicalsTable(
        "landolt",
        "Vapor Pressure/Landolt_antoine_V20.tsv",
        "correlation",
        _LANDOLT,
        coefficients=Coefficients("antoine", _ANTOINE, natural_log=True),
    ),
    ChemicalsTable(
        "landolt_sublimation",
        "Vapor Pressure/Landolt_antoine_sublimation_V20.tsv",
        "correlation",
        _LANDOLT,
        coefficients=Coefficients("antoine", _ANTOINE, phase="solid", natural_log=True),
    ),
    ChemicalsTable(
        "alcock",
        "Vapor Pressure/Alcock_Itkin_Horrigan_metalic_elements.tsv",
        "correlation",
        _ALCOCK,
        coefficients=Coefficients("dippr101", _ANTOINE | {"d": "D", "e": "E"}),
    ),
    ChemicalsTable(
        "alcock_sublimation",
        "Vapor Pressure/Alcock_Itkin_Horrigan_metalic_elements_sublimation.tsv",
        "correlation",
        _ALCOCK,
        coefficients=Coefficients("dippr101", _ANTOINE | {"d": "D", "e": "E"}, phase="solid"),
    ),
    ChemicalsTable(
        "gharagheizi_vaporization",
        "Phase Change/Ghazerati Appendix Vaporization Enthalpy.tsv",
        "compiled",
        "Gharagheizi, Ilani-Kashkouli, Acree, Mohammadi and Ramjugernath, "
        "Fluid Phase Equilib. 360, 279 (2013)",
        enthalpies=(Enthalpy("hvap", "Hvap298"),),
    ),
    ChemicalsTable(
        "gharagheizi_sublimation",
        "Phase Change/Ghazerati Appendix Sublimation Enthalpy.tsv",
        "compiled",
        "Gharagheizi, Ilani-Kashkouli, Acree, Mohammadi and Ramjugernath, "
        "Fluid Phase Equilib. 354, 265 (2013)",
        enthalpies=(Enthalpy("hsub", "Hsub"),),
    ),
    ChemicalsTable(
        "crc_vaporization",
        "Phase Change/CRC Handbook Heat of Vaporization.tsv",
        "compiled",
        _CRC,
        enthalpies=(Enthalpy("hvap", "Hvap298"), Enthalpy("hvap", "HvapTb", at="Tb")),
    ),
    ChemicalsTable(
        "crc_fusion", "Phase Change/CRC Handbook Heat of Fusion.tsv", "compiled", _CRC, {"hfus": "Hfus"}
    ),
    ChemicalsTable(
        "staveley",
        "Triple Properties/Staveley 1981.tsv",
        "measured",
        "Staveley, Lobo and Calado, Cryogenics 21, 131 (1981)",
        {"tt": "Tt", "pt": "Pt"},
    ),
    ChemicalsTable(
        "open_notebook",
        "Phase Change/OpenNotebook Melting Points.tsv",
        "compiled",
        "Bradley, Williams and Lang, Jean-Claude Bradley Open Melting Point Dataset (2014)",
        {"tm": "Tm"},
        licence="CC0, as distributed in the chemicals package (MIT).",
    ),
    ChemicalsTable(
        "crc_organic",
        "Misc/Physical Constants of Organic Compounds.csv",
        "compiled",
        _CRC,
        _BOILING_AND_MELTING,
    ),
)

# Read last and in this order, since they take some rows only for the compounds that are named by then.
SUPPLEMENTARY_TABLES = (
    ChemicalsTable(
        "webbook",
        "Misc/webbook_constants.tsv",
        "compiled",
        "NIST Chemistry WebBook, doi:10.18434/T4M88Q",
        _CRITICAL | _BOILING_AND_MELTING | {"tt": "Tt", "pt": "Pt"},
        Coefficients(
            "antoine", {ours: f"Antoine{theirs}" for ours, theirs in _ANTOINE.items()}, natural_log=True
        ),
        # Standard enthalpies: the median ratio to CRC's values at 25 °C is 1.00, and to those at Tb 1.16.
        (Enthalpy("hvap", "Hvap"), Enthalpy("hsub", "Hsub")),
        required=("Tb", "Tc", "Pc", "Vc", "AntoineA", "Hvap", "Hsub"),
    ),
    # The rest are salts and minerals, whose vapor is nothing that a melting point could tell of.
    ChemicalsTable(
        "crc_inorganic",
        "Misc/Physical Constants of Inorganic Compounds.csv",
        "compiled",
        _CRC,
        _BOILING_AND_MELTING,
        required=("Tb",),
    ),
    # The rest are mostly predictions.
    ChemicalsTable(
        "yaws_boiling", "Phase Change/Yaws Boiling Points.tsv", "compiled", _YAWS, {"tb": "Tb"}, required=()
    ),
)
