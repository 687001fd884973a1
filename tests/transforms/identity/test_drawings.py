"""Which of the registry's drawings a name may mend."""

import pytest

from transforms.chemistry.drawings import redrawn
from transforms.chemistry.structures import from_smiles


@pytest.mark.parametrize(
    ("listed", "named", "is_mended"),
    [
        ("CC(=O)O.CCCCO", "CCCCOC(C)=O", True),
        ("CC=CC.CC=CC", "CC=CC", True),
        ("[CH3-].[CH3-].[Zn+2]", "C[Zn]C", True),
        ("F[Si]", "F[SiH3]", True),
        ("CCCCOC(C)O", "CCCCOCCO", True),
        # A hydrate, two salts and an isomer are not the named molecule drawn badly.
        ("O.OC(=O)C(=O)O", "OC(=O)C(=O)O", False),
        ("CN.Cl", "CN", False),
        ("[Cl-].[Cl-].[Pb+2]", "Cl[Pb](Cl)(Cl)Cl", False),
        ("CCCO", "CC(C)O", False),
    ],
)
def test_a_name_mends_only_a_bad_drawing_of_its_own_molecule(listed, named, is_mended):
    named = from_smiles(named)
    assert redrawn(from_smiles(listed), [named]) == (named if is_mended else None)
