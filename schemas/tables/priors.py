"""What a molecule's structure implies, and the model that says so."""

from typing import Any, ClassVar

from schemas.table import Table, column


def _trait(description: str) -> Any:
    return column(f"{description} Null if this build had too little to learn it from.", nullable=True)


def _spread() -> Any:
    return column("Its standard deviation.", nullable=True, gt=0)


class StructurePriors(Table):
    """The traits that each structure suggests, by a model that saw neither it nor its stereoisomers."""

    compound_id: str = column("The compound, in `compounds`.", unique=True)
    volatility: float = _trait("ln of the temperature in K at which the liquid reaches 1 kPa.")
    volatility_sd: float = _spread()
    slope: float = _trait("ln of the curve's steepness there, over that of a fluid without hydrogen bonds.")
    slope_sd: float = _spread()
    curvature: float = _trait("−d ln ΔHvap / d ln T there.")
    curvature_sd: float = _spread()
    pc: float = _trait("ln of Pc in Pa.")
    pc_sd: float = _spread()
    tb_over_tc: float = _trait("ln(Tb/Tc).")
    tb_over_tc_sd: float = _spread()
    vc: float = _trait("ln of Vc in m3/mol.")
    vc_sd: float = _spread()
    zc: float = _trait("ln of Zc over 0.29 / (1 + 0.35 ω).")
    zc_sd: float = _spread()
    tm: float = _trait("ln of the melting point in K.")
    tm_sd: float = _spread()
    fusion_entropy: float = _trait("ln of the entropy of fusion over R.")
    fusion_entropy_sd: float = _spread()
    chain: int = column("The carbon atoms in its longest straight run.", ge=0)
    in_domain: bool = column("Whether the molecule resembles those whose volatility was learned.")

    class Config:
        name = "structure_priors"
        metadata: ClassVar = {"order": ["compound_id"]}


class PriorCorrelations(Table):
    """How the errors of two traits in `structure_priors` go together, so that one tells of the other."""

    trait: str = column("A column of `structure_priors`.")
    other_trait: str = column("Another, or the same.")
    correlation: float = column("Between their held-out errors, shrunk towards zero.", ge=-1, le=1)

    class Config:
        name = "prior_correlations"
        metadata: ClassVar = {"order": ["trait", "other_trait"]}


class StructureEstimates(Table):
    """The constants and the liquid's wagner_255 curve that follow from `structure_priors` alone."""

    compound_id: str = column("The compound, in `compounds`.", unique=True)
    tb_k: float = column("Normal boiling point.", "K", gt=0)
    tb_sd: float = column("The standard deviation of its logarithm.", gt=0)
    tc_k: float = column("Critical temperature.", "K", gt=0)
    pc_pa: float = column("Critical pressure.", "Pa", gt=0)
    vc_m3_mol: float = column("Critical volume.", "m3/mol", nullable=True, gt=0)
    omega: float = column("Acentric factor.")
    tm_k: float = column("Melting point.", "K", nullable=True, gt=0)
    a: float = column("Coefficient a of the curve.")
    b: float = column("Coefficient b.")
    c: float = column("Coefficient c.")
    d: float = column("Coefficient d.")
    tc_per_tb: float = column("How far ln Tc follows ln Tb, once the true Tb is known.")
    pc_per_tb: float = column("How far ln Pc does.")

    class Config:
        name = "structure_estimates"
        metadata: ClassVar = {"order": ["compound_id"]}


class PriorArrays(Table):
    """Internal: the trained prior, from which `predict`, `estimate` and `check` judge new structures."""

    name: str = column("The trait and the array's name.", unique=True)
    content: str = column("NumPy's file format, compressed with zlib, in Base64.")

    class Config:
        name = "_prior_arrays"
        metadata: ClassVar = {"order": ["name"]}
