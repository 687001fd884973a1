"""The names that a column may go by, for each role, as `headings.heading_key` gives them."""

from itertools import product


def _enthalpy(symbols: str, words: str) -> str:
    """Such as Hvap, ΔvapH and heat of vaporization."""
    short = product(("", "d", "δ", "delta"), ("h{}", "{}h", "{}hm"), symbols.split())
    long = product(("", "molar"), ("enthalpyof{}", "heatof{}", "latentheatof{}", "{}enthalpy"), words.split())
    return " ".join(prefix + form.format(stem) for prefix, form, stem in (*short, *long))


_NAMES = {
    "name": """name names compound compounds compoundname substance substancename chemical
        chemicalname component componentname species fluid molecule material solvent
        commonname iupacname identifier stoff stoffname substanz verbindung nom compose
        nombre compuesto sustancia 物質 物質名 化合物 化合物名 名称 名前""",
    "cas": """cas casno casnr casnum casnumber casrn casid casregistrynumber casregistryno
        casregno casnummer cas番号""",
    "inchi": "inchi stdinchi standardinchi inchistring",
    "inchikey": "inchikey stdinchikey standardinchikey",
    "smiles": "smiles canonicalsmiles isomericsmiles smilesstring",
    "formula": "formula molecularformula molformula chemicalformula summenformel formel 分子式 化学式",
    "molar_mass": "mw molarmass molecularweight molwt molweight",
    "temperature": """t temp temperature temperatures tsat saturationtemperature temperatur temperatura 温度
        vptemp vptemperature tempvp vaporpressuretemperature vapourpressuretemperature vaporpressuretemp""",
    "pressure": """p press pres pressure pressures psat pvap pv ps vp pvp psub psubl
        vaporpressure vapourpressure vaporpressures vapourpressures vappressure vappres
        vappress saturationpressure satpressure saturatedvaporpressure
        saturatedvapourpressure saturationvaporpressure saturationvapourpressure
        sublimationpressure vapororsublimationpressure absolutepressure druck dampfdruck
        pression pressiondevapeur presion presiondevapor 圧力 蒸気圧 飽和蒸気圧""",
    "tb": """tb bp nbp tnb tbp tnbp tboil boilingpoint boilingpt boilingtemperature
        boilingtemp normalboilingpoint normalboilingtemperature siedepunkt siedetemperatur
        normboil normalboilingpointtemperature boilingpointtemperature 沸点 標準沸点""",
    "tc": """tc tcr tcrit tcritical criticaltemperature criticaltemp crittemp criticalt
        kritischetemperatur 臨界温度""",
    "pc": """pc pcr pcrit pcritical criticalpressure critpressure critpress criticalp
        kritischerdruck 臨界圧力 臨界圧""",
    "vc": "vc vcr vcrit criticalvolume criticalmolarvolume critvol 臨界体積 臨界容積",
    "rhoc": "rhoc ρc rhocrit criticaldensity 臨界密度",
    "omega": """omega ω w acentric acentricfactor accentricfactor acentricity
        pitzeracentricfactor acentricfactorω acentricfactoromega azentrischerfaktor 偏心因子
        acsfact acentricityfactor 偏心係数""",
    "tm": """tm mp tfp tmelt tfus meltingpoint meltingtemperature meltingpointtemperature
        normalmeltingpoint freezingpoint schmelzpunkt 融点""",
    "tt": "tt ttp ttriple triplepoint triplepointtemperature tripletemperature",
    "pt": "pt ptp ptriple triplepointpressure triplepressure",
    "hvap": _enthalpy("vap", "vaporization vaporisation vapourisation evaporation"),
    "hsub": _enthalpy("sub subl", "sublimation"),
    "hfus": _enthalpy("fus melt", "fusion melting"),
    "uncertainty": """uncertainty unc uncert u error err sigma σ sd std stdev stddev ±
        standarduncertainty expandeduncertainty""",
    "phase": "phase phases state condensedphase 相",
    "reference": "reference references ref refs doi citation source datasource literature quelle 文献 出典",
    "dataset": "dataset datasetid series set run",
    "method": "method technique experimentalmethod",
    "origin": """origin datatype valuetype type kind status flag mark label basis provenance
        measured estimated experimental predicted isestimated ismeasured measuredestimated
        measuredorestimated expest vptype""",
    "property": "property prop propertyname quantity constant parameter variable",
    "value": "value val propertyvalue",
    "unit": "unit units uom",
    "equation": "equation eq eqn equationform equationtype form log logbase convention model correlation",
    "a": "a c1 antoinea anta aantoine wagnera dippra coefa coeffa coefficienta",
    "b": "b c2 antoineb antb bantoine wagnerb dipprb coefb coeffb coefficientb",
    "c": "c c3 antoinec antc cantoine wagnerc dipprc coefc coeffc coefficientc",
    "d": "d c4 antoined antd dantoine wagnerd dipprd coefd coeffd coefficientd",
    "e": "e c5 antoinee ante eantoine wagnere dippre coefe coeffe coefficiente",
    "f": "f c6 antoinef antf fantoine wagnerf dipprf coeff coefff coefficientf",
    "g": "g c7 antoineg antg coefg coeffg coefficientg",
    # The name that a program has for the form of a row's equation.
    "variant": "antoinetype antoineform antoinevappresliqtype vaporpressuremodel psatmodel psattype",
    "n": "n",
    "t0": "t0 to",
    "t_min": """tmin mint tlow tlo tlower tfrom mintemp tempmin mintemperature minimumtemperature
        temperaturemin""",
    "t_max": """tmax maxt thigh thi tupper tto maxtemp tempmax maxtemperature maximumtemperature
        temperaturemax""",
    "t_range": "trange temperaturerange temprange range validrange",
    "composition": "x1 x2 y1 w1 molefraction massfraction component2 compound2",
}
ROLE_OF_NAME = {name: role for role, names in _NAMES.items() for name in names.split()}
ROLE_OF_NAME |= {
    f"plxant{number}": role for number, role in enumerate([*"abcdefg", "t_min", "t_max"], start=1)
}
