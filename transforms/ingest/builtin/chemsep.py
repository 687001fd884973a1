"""The vapor-pressure equations of ChemSep's databank, which `chemicals` carries as XML."""

import pandas as pd
from lxml import etree

from schemas.records import Records, Source
from schemas.tables.records import Correlations
from transforms.common.equations import LN10
from transforms.ingest.builtin.tables import chemicals_file, file_sha256

_PATH = "Misc/ChemSep8.32.xml"
# By ChemSep's number. Its equation 10 is Antoine's with natural logarithms.
_EQUATIONS = {"101": "dippr101", "10": "antoine"}
_NUMBERS = {"A": "a", "B": "b", "C": "c", "D": "d", "E": "e", "Tmin": "t_min_k", "Tmax": "t_max_k"}


def read_chemsep() -> Source:
    path, rows, others = chemicals_file(_PATH), [], 0
    for block in etree.parse(path).iter("VaporPressure"):
        stated = {str(child.tag): child.attrib["value"] for child in block}
        if stated["eqno"] not in _EQUATIONS:
            others += 1
            continue
        name, cas = (next(iter(block.xpath(f"../{tag}/@value")), None) for tag in ("CompoundID", "CAS"))  # type: ignore[arg-type]
        rows.append(
            {
                "source_row": block.sourceline,
                "reported_name": name and str(name),
                "reported_cas": cas and str(cas),
                "raw": " ".join(f"{tag}={value!s}" for tag, value in stated.items()),
                "equation": _EQUATIONS[str(stated["eqno"])],
                **{ours: float(stated[tag]) for tag, ours in _NUMBERS.items() if tag in stated},
            }
        )
    found = pd.DataFrame(rows).reindex(columns=list(Correlations.column_types())).assign(phase="liquid")
    is_antoine = found["equation"] == "antoine"
    found.loc[is_antoine, ["a", "b"]] /= LN10
    found["reported_unit"] = is_antoine.map({True: "ln(P/Pa) = A - B/(T/K + C)"})
    return Source(
        "chemsep",
        file_sha256(path),
        "correlation",
        len(found),
        Records(correlations=Correlations.conform(found)),
        citation="Kooijman and Taylor, ChemSep 8.3 pure component data (2021)",
        licence="Artistic License 2.0",
        location=f"chemicals: {_PATH}",
        skipped={"equations of a form that ChemSep alone defines": others} if others else {},
    )
